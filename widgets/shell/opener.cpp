#include "widgets/shell/opener.hpp"

#include <QDir>
#include <QFileInfo>
#include <QSettings>
#include <QStandardPaths>

#include "engine/sim/demo.hpp"
#include "widgets/common/controls.hpp"
#include "widgets/common/text.hpp"
#include "widgets/review/review_workspace.hpp"
#include "widgets/shell/main_window.hpp"

namespace cairn::ui {
namespace {

namespace fs = std::filesystem;

struct OpenedRun {
    ReviewedRun reviewed;
    std::optional<Site> site = {};
    std::string siteProblem = {};
};

fs::path tidied(const fs::path& path) {
    return toPath(QDir(toQt(path)).absolutePath());
}

std::optional<fs::path> asSite(const fs::path& path) {
    if (path.filename() == "site.json") return tidied(path).parent_path();
    const bool named = tidied(path).extension().string().starts_with(".cairn");
    return named || QFileInfo::exists(toQt(path / "site.json")) ? std::optional(path) : std::nullopt;
}

std::optional<fs::path> asRun(const fs::path& path) {
    if (isRun(path)) return path;
    const fs::path folder = tidied(path).parent_path();
    return QFileInfo(toQt(path)).isFile() && isRun(folder) ? std::optional(folder) : std::nullopt;
}

bool liesOn(const ReviewedRun& reviewed, const Site& site) {
    return reviewed.crs && reviewed.crs->sameAs(site.crs()) && !site.bounds().intersection(reviewed.bounds).empty();
}

void findSiteFor(OpenedRun& opened, const std::optional<Site>& preferred) {
    const fs::path& own = opened.reviewed.run.summary().site;
    if (preferred && liesOn(opened.reviewed, *preferred)) opened.site = preferred;
    if (opened.site || own.empty()) return;
    try {
        const Site site = Site::open(own);
        if (opened.reviewed.crs && opened.reviewed.crs->sameAs(site.crs())) opened.site = site;
    } catch (const Error& error) {
        opened.siteProblem = error.what();
    }
}

}  // namespace

void Opener::open(const std::vector<fs::path>& files, const fs::path& reference) {
    fs::path site;
    fs::path run;
    std::vector<fs::path> others;
    for (const fs::path& file : files) {
        if (const auto found = asSite(file)) {
            site = *found;
        } else if (const auto foundRun = asRun(file)) {
            run = *foundRun;
        } else if (QFileInfo::exists(toQt(file))) {
            others.push_back(file);
        } else {
            window_.notify(Severity::Alert, tr("%1 is not there. Check its name.").arg(toQt(file)));
        }
    }
    if (!run.empty()) openRun(run, reference, site, true);
    if (run.empty() && !site.empty()) openSite(site);
    if (others.empty()) return;
    // They wait their turn, so that they meet the site that came with them.
    window_.jobs().run(
        tr("Opening"), &window_, [](const Progress&) {}, [this, others] { offerToWorkspaces(others); });
}

void Opener::offerToWorkspaces(const std::vector<fs::path>& files) {
    const Page first = window_.page() == Page::Monitor ? Page::Review : window_.page();
    for (const Page page : {first, Page::Prepare, Page::Review}) {
        if (window_.workspace(page) && window_.workspace(page)->openFiles(files)) return window_.goTo(page);
    }
    window_.notify(Severity::Warning,
                   tr("%1 is of no kind that Cairn knows. It opens sites, runs, logs, imagery, elevation "
                      "models and point clouds.")
                       .arg(toQt(files.front().filename())));
}

bool Opener::changeSite(std::optional<Site> site) {
    const auto& present = window_.document().site();
    if (site && present && site->path() == present->path()) {
        if (site->checksum() != present->checksum()) window_.document().setSite(std::move(site));
        return true;
    }
    const QStringList losses = window_.unsavedWork();
    if (!losses.isEmpty() && !confirm(&window_, losses.join('\n'), tr("Go on without it"))) return false;
    for (const Page page : {Page::Prepare, Page::Monitor, Page::Review}) window_.workspace(page)->reset();
    window_.document().setSite(std::move(site));
    return true;
}

void Opener::openSite(const fs::path& site) {
    window_.jobs().run(
        tr("Opening the site"), &window_, [path = tidied(site)](const Progress&) { return Site::open(path); },
        [this](Site opened) {
            if (changeSite(std::move(opened)) && window_.page() == Page::Welcome) window_.goTo(Page::Prepare);
        });
}

void Opener::reloadSite() {
    if (!window_.document().site()) return;
    const fs::path path = window_.document().site()->path();
    window_.jobs().run(
        tr("Opening the site"), &window_, [path](const Progress&) { return Site::open(path); },
        [this](Site opened) {
            const auto& present = window_.document().site();
            if (present && present->path() == opened.path()) window_.document().setSite(std::move(opened));
        });
}

void Opener::openRun(const fs::path& run, const fs::path& reference, const fs::path& site, bool play) {
    const auto load = [run = tidied(run), reference, site,
                       present = window_.document().site()](const Progress& progress) {
        const auto preferred = site.empty() ? present : Site::open(tidied(site));
        OpenedRun opened{reviewRun(run, reference, progress)};
        findSiteFor(opened, preferred);
        return opened;
    };
    window_.jobs().run(tr("Opening the run"), &window_, load, [this, play](OpenedRun opened) {
        if ((opened.site || window_.document().site()) && !changeSite(opened.site)) return;
        const RunSummary& summary = opened.reviewed.run.summary();
        if (!opened.site && !summary.site.empty()) {
            const QString text =
                tr("The run's site could not be opened, so there is no map. Open the site, then the run. %1");
            window_.notify(Severity::Warning, text.arg(toQt(opened.siteProblem)));
        } else if (opened.site && !summary.site.empty() && opened.site->checksum() != summary.siteChecksum) {
            window_.notify(Severity::Warning, tr("This run was made on another site, or before this one was changed."));
        }
        window_.goTo(Page::Review);
        auto& review = static_cast<ReviewWorkspace&>(*window_.workspace(Page::Review));
        review.setRun(std::make_shared<const ReviewedRun>(std::move(opened.reviewed)));
        review.playback().setPlaying(play);
    });
}

void Opener::openDemo() {
    const fs::path site = toPath(QSettings().value("demo/site").toString());
    const fs::path run = toPath(QSettings().value("demo/run").toString());
    if (!run.empty() && isRun(run) && QFileInfo::exists(toQt(site))) return openRun(run, {}, site, true);

    const fs::path folder = toPath(QStandardPaths::writableLocation(QStandardPaths::AppDataLocation));
    const auto make = [folder](const Progress& progress) {
        fs::create_directories(folder);
        return runDemo({.output = folder / "demo"}, progress);
    };
    window_.jobs().run(tr("Making the demo"), &window_, make, [this](const DemoResult& demo) {
        QSettings().setValue("demo/site", toQt(demo.site));
        QSettings().setValue("demo/run", toQt(demo.run));
        window_.notify(Severity::Info,
                       tr("A simulated drive of %1 without GNSS: the median error is %2, where dead reckoning's is %3.")
                           .arg(formatMetres(demo.length), formatMetres(demo.localised.median),
                                formatMetres(demo.deadReckoned.median)));
        openRun(demo.run, {}, demo.site, true);
    });
}

}  // namespace cairn::ui
