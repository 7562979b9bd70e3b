#include "widgets/review/review_workspace.hpp"

#include <QFileDialog>

#include "engine/base/statistics.hpp"
#include "engine/run/particle_carry.hpp"
#include "widgets/common/jobs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/drive/fix_evidence.hpp"
#include "widgets/drive/status_banner.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/review/exports.hpp"
#include "widgets/review/localize_dialog.hpp"
#include "widgets/review/run_plots.hpp"
#include "widgets/review/transport.hpp"

namespace cairn::ui {
namespace {

using Request = ReviewPanel::Request;

class Picker : public MapTool {
public:
    explicit Picker(std::function<void(const MapPointer&)> onClick) : onClick_(std::move(onClick)) {}

    void click(const MapPointer& pointer) override { onClick_(pointer); }
    void paint(QPainter&, const MapTransform&) override {}
    Qt::CursorShape cursor() const override { return Qt::ArrowCursor; }

private:
    std::function<void(const MapPointer&)> onClick_;
};

std::vector<TrackOverlay::Point> lineOf(const Track& track, const QColor& colour) {
    std::vector<TrackOverlay::Point> points;
    points.reserve(track.points.size());
    for (const TrackPoint& point : track.points) {
        points.push_back({point.time, point.position.x(), point.position.y(), colour.rgb()});
    }
    return points;
}

/// Reaches a round figure that all but the worst moments, and those while lost, stay below. A good run does not reach
/// red.
ColourScale scaleFor(const std::vector<double>& all, const std::vector<Estimate>& estimates) {
    std::vector<double> metres;
    for (std::size_t i = 0; i < all.size(); ++i) {
        if (std::isfinite(all[i]) && estimates[i].status != Status::Lost) metres.push_back(all[i]);
    }
    const double high = metres.empty() ? 1.0 : quantile(std::move(metres), 0.95);
    return {Ramp::Diverging, 0.0, roundStep(std::max(high, 2.0)), "m"};
}

}  // namespace

ReviewWorkspace::ReviewWorkspace(Shell& shell)
    : shell_(shell),
      panel_(new ReviewPanel),
      banner_(new StatusBanner(1.6)),
      transport_(new Transport(playback_)),
      vehicle_(shell.document()),
      picker_(std::make_unique<Picker>(std::bind_front(&ReviewWorkspace::pick, this))) {
    banner_->setObjectName("reviewBanner");
    banner_->hide();
    transport_->hide();
    reference_.setLegend({{tr("Reference"), ink::kReference}});
    connect(&playback_, &Playback::moved, this, &ReviewWorkspace::showMoment);
    connect(panel_, &ReviewPanel::requested, this, &ReviewWorkspace::perform);
    connect(panel_, &ReviewPanel::momentChosen, this, &ReviewWorkspace::goTo);
    connect(panel_, &ReviewPanel::fixChosen, this, &ReviewWorkspace::showFix);
    connect(panel_, &ReviewPanel::colouringChanged, this, &ReviewWorkspace::colourTrack);
    connect(&startTool_, &PoseTool::cancelled, this, [this] { shell_.map().setTool(picker_.get()); });
    connect(&startTool_, &PoseTool::placed, this, [this](const PoseClaim& claim) {
        shell_.map().setTool(picker_.get());
        onStartPlaced_(claim);
    });
}

QWidget* ReviewWorkspace::topPanel() {
    return banner_;
}

QWidget* ReviewWorkspace::bottomPanel() {
    return transport_;
}

void ReviewWorkspace::activate() {
    active_ = true;
    for (MapOverlay* overlay : std::array<MapOverlay*, 5>{&reference_, &otherTrack_, &track_, &fixes_, &vehicle_}) {
        shell_.map().addOverlay(overlay);
    }
    shell_.map().setTool(picker_.get());
    showMoment();
}

void ReviewWorkspace::deactivate() {
    active_ = false;
    playback_.setPlaying(false);
}

void ReviewWorkspace::setRun(std::shared_ptr<const ReviewedRun> run) {
    fixes_.show(nullptr, 0, std::nullopt);
    chosenFix_.reset();
    run_ = std::move(run);
    playback_.setDuration(run_ ? toSeconds(run_->end() - run_->start()) : 0.0);
    transport_->setRun(run_.get());
    banner_->setVisible(run_ != nullptr);
    reference_.setPoints(lineOf(run_ ? run_->reference : Track{}, ink::kReference));
    setOther(nullptr);
    if (run_ && active_) shell_.map().fit(run_->bounds.grown(15.0));
}

void ReviewWorkspace::setOther(std::shared_ptr<const ReviewedRun> other) {
    other_ = std::move(other);
    otherTrack_.setPoints(lineOf(other_ ? other_->track : Track{}, ink::kComparison));
    if (other_) otherTrack_.setLegend({{"B: " + nameOf(*other_), ink::kComparison}});
    panel_->setRuns(run_, other_);
    transport_->plots().setRuns(run_.get(), other_.get());
    colourTrack();
    showMoment();
}

void ReviewWorkspace::colourTrack() {
    if (!run_) return track_.setPoints({});
    std::vector<TrackOverlay::Point> points = lineOf(run_->track, ink::kEstimate);
    if (other_) {
        track_.setLegend({{"A: " + nameOf(*run_), ink::kEstimate}});
    } else if (panel_->coloursByError()) {
        std::vector<double> metres;
        for (const EstimateError& error : run_->errors) metres.push_back(run_->evaluation ? error.error : error.bound);
        const ColourScale scale = scaleFor(metres, run_->run.estimates());
        const double step = scale.high / 16.0;  // few colours make long strokes, which draw faster
        for (std::size_t i = 0; i < points.size(); ++i) {
            points[i].colour =
                std::isnan(metres[i]) ? ink::kStale.rgb() : scale.colourOf(step * std::round(metres[i] / step));
        }
        track_.setLegend({{.label = run_->evaluation ? tr("Error") : tr("95 % bound"), .scale = scale}});
    } else {
        for (std::size_t i = 0; i < points.size(); ++i) points[i].colour = inkOf(run_->run.estimates()[i].status).rgb();
        track_.setLegend(statusLegend());
    }
    track_.setPoints(std::move(points));
}

void ReviewWorkspace::showMoment() {
    if (!active_) return;
    if (!run_) return shell_.document().setMoment({});
    // The cursor is a double, which may fall just short of the stamp that it was set to.
    const Time now = run_->start() + fromSeconds(playback_.position()) + kMillisecond;
    const std::size_t index = run_->indexAt(now);
    const Estimate& estimate = run_->run.estimates()[index];

    Moment moment{estimate, {}, std::nullopt, now - estimate.time > 2 * kSecond};
    if (const auto cloud = run_->run.particlesAt(now)) {
        moment.particles = carryParticles(*cloud, std::span(run_->run.estimates()).first(index + 1));
    }
    if (run_->evaluation) {
        if (const auto truth = run_->reference.at(estimate.time)) moment.reference = truth->position.head<2>();
    }
    StatusBanner::Content content{displayName(estimate.status), toQt(estimate.reason), estimate.status,
                                  StatusBanner::figuresOf(estimate)};
    if (run_->evaluation)
        content.figures.insert(content.figures.begin(), {tr("Error"), formatMetres(run_->errors[index].error)});
    if (moment.stale) content = {tr("Gap"), tr("The recording holds nothing for this moment.")};
    banner_->setContent(std::move(content));

    const auto& fixes = run_->run.fixes();
    const auto past = std::ranges::upper_bound(fixes, now, {}, &Fix::time) - fixes.begin();
    fixes_.show(&fixes, static_cast<std::size_t>(past), chosenFix_);
    shell_.document().setMoment(std::move(moment));
}

void ReviewWorkspace::goTo(Time time) {
    playback_.setPlaying(false);
    playback_.seek(toSeconds(time - run_->start()));
    shell_.map().keepInView(run_->track.points[run_->indexAt(time)].position.head<2>());
}

void ReviewWorkspace::showFix(std::size_t index) {
    chosenFix_ = index;
    goTo(run_->run.fixes()[index].time);
    try {
        panel_->evidence().setFix(run_->run.fixWithEvidence(index));
    } catch (const std::exception& fault) {
        panel_->evidence().setFix(run_->run.fixes()[index]);
        shell_.notify(Severity::Warning, QString::fromUtf8(fault.what()));
    }
}

void ReviewWorkspace::pick(const MapPointer& pointer) {
    if (const auto fix = fixes_.fixUnder(pointer)) return panel_->chooseFix(*fix);
    if (const auto time = track_.timeUnder(pointer)) goTo(*time);
}

void ReviewWorkspace::perform(Request request) {
    const QString nearby = run_ ? toQt(run_->run.path().parent_path()) : QString();
    const auto askForRun = [&](const QString& title) {
        return toPath(QFileDialog::getExistingDirectory(shell_.widget(), title, nearby));
    };
    const auto askForFile = [&](const QString& title) {
        return toPath(QFileDialog::getOpenFileName(shell_.widget(), title, nearby));
    };
    switch (request) {
        case Request::OpenRun:
            if (const auto run = askForRun(tr("Open a run")); !run.empty()) shell_.openRun(run);
            return;
        case Request::Localize:
            if (const auto log = askForFile(tr("Choose a log")); !log.empty()) offerToLocalize(log);
            return;
        case Request::Reference:
            if (const auto file = askForFile(tr("Choose a reference track")); !file.empty() && run_) {
                shell_.openRun(run_->run.path(), file);
            }
            return;
        case Request::Compare:
            if (const auto run = askForRun(tr("Compare with a run")); !run.empty()) compareWith(run);
            return;
        case Request::StopComparing:
            return setOther(nullptr);
        case Request::Rerun:
            return rerun();
        case Request::Report:
            return Exports(shell_, run_).report();
        case Request::Picture:
            return Exports(shell_, run_).picture();
        case Request::Track:
            return Exports(shell_, run_).track();
    }
}

bool ReviewWorkspace::openFiles(const std::vector<std::filesystem::path>& files) {
    const QFileInfo file(toQt(files.front()));
    const QString suffix = file.suffix().toLower();
    if (files.size() > 1) return false;
    if (run_ && QStringList{"csv", "tum", "txt", "gpx", "nmea"}.contains(suffix)) {
        shell_.openRun(run_->run.path(), files.front());
        return true;
    }
    if (!file.isDir() && !QStringList{"mcap", "bag", "db3", "csv", "zstd"}.contains(suffix)) return false;
    // The window comes to this workspace first.
    QTimer::singleShot(0, this, [this, log = files.front()] { offerToLocalize(log); });
    return true;
}

void ReviewWorkspace::compareWith(const std::filesystem::path& run) {
    if (!run_) return;
    const auto load = [run, reference = run_->referenceFile](const Progress& progress) {
        ReviewedRun reviewed = reviewRun(run, {}, progress);
        return reviewed.evaluation || reference.empty() ? std::move(reviewed) : reviewRun(run, reference, progress);
    };
    shell_.jobs().run(tr("Opening the run"), this, load, [this](ReviewedRun reviewed) {
        if (!run_) return;
        if (reviewed.crs && run_->crs ? reviewed.crs->sameAs(*run_->crs) : !reviewed.crs && !run_->crs) {
            return setOther(std::make_shared<const ReviewedRun>(std::move(reviewed)));
        }
        shell_.notify(Severity::Warning,
                      tr("%1 is in other coordinates. Compare runs on the same site.").arg(nameOf(reviewed)));
    });
}

void ReviewWorkspace::offerToLocalize(const std::filesystem::path& log) {
    const auto beside = [&](const char* name) {
        return QFileInfo::exists(toQt(log.parent_path() / name)) ? log.parent_path() / name : std::filesystem::path();
    };
    LocalizeOptions options;
    options.log = log;
    options.vehicle = beside("vehicle.yaml").empty() ? shell_.document().vehiclePath() : beside("vehicle.yaml");
    options.truth = beside("truth.csv");
    if (const auto& site = shell_.document().site()) options.site = site->path();
    askAndLocalize(options, false);
}

void ReviewWorkspace::rerun() {
    const auto read = [run = run_->run.path()](const Progress&) {
        LocalizeOptions options = optionsOfRun(run);
        options.output = freeName(run);
        return options;
    };
    shell_.jobs().run(tr("Opening the run"), this, read, [this](LocalizeOptions options) {
        if (const auto& site = shell_.document().site()) options.site = site->path();
        if (run_ && !run_->referenceFile.empty()) options.truth = run_->referenceFile;
        askAndLocalize(options, true);
    });
}

void ReviewWorkspace::askAndLocalize(const LocalizeOptions& options, bool asComparison) {
    LocalizeDialog dialog(options, shell_.widget());
    if (dialog.exec() != QDialog::Accepted) return;
    if (!dialog.wantsClick()) return localize(dialog.options(), asComparison);
    onStartPlaced_ = [this, chosen = dialog.options(), asComparison](const PoseClaim& claim) mutable {
        chosen.settings.start = claim;
        localize(chosen, asComparison);
    };
    shell_.showScene(false);
    shell_.map().setTool(&startTool_);
    shell_.map().setFocus();
}

void ReviewWorkspace::localize(const LocalizeOptions& options, bool asComparison) {
    shell_.jobs().run(
        tr("Localising"), this, [options](const Progress& progress) { localizeLog(options, progress); },
        [this, output = options.output, asComparison] {
            asComparison&& run_ && run_->run.path() != output ? compareWith(output) : shell_.openRun(output);
        });
}

}  // namespace cairn::ui
