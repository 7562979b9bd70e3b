#include "widgets/review/exports.hpp"

#include <QBuffer>

#include "engine/base/files.hpp"
#include "engine/eval/export.hpp"
#include "engine/eval/report.hpp"
#include "widgets/common/document.hpp"
#include "widgets/common/file_dialogs.hpp"
#include "widgets/common/jobs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"

namespace cairn::ui {

std::filesystem::path Exports::askWhere(const QString& title, const QStringList& filters) const {
    return askWhereToSave(shell_.widget(), title, filters.join(";;"),
                          toPath(toQt(reviewed_->run.path()) + filters.front().section('*', -1).chopped(1)))
        .value_or(std::filesystem::path());
}

void Exports::write(const std::filesystem::path& path, std::function<void(const Progress&)> work) const {
    if (path.empty()) return;
    shell_.jobs().run(tr("Exporting"), shell_.widget(), std::move(work),
                      [&shell = shell_, path] { shell.notify(Severity::Info, tr("Saved %1").arg(toQt(path))); });
}

void Exports::report() const {
    ReportOptions options{.run = reviewed_->run.path(), .output = askWhere(tr("Export the report"), {"HTML (*.html)"})};
    options.truth = reviewed_->referenceFile;
    if (const auto& site = shell_.document().site()) options.site = site->path();
    write(options.output, [options](const Progress& progress) { writeReport(options, progress); });
}

void Exports::picture() const {
    const std::filesystem::path path = askWhere(tr("Export the map"), {"PNG (*.png)"});
    write(path, [path, image = shell_.map().grab().toImage()](const Progress&) {
        QBuffer buffer;
        image.save(&buffer, "PNG");
        writeFile(path, buffer.data().toStdString());
    });
}

void Exports::track() const {
    QStringList filters{"CSV (*.csv)", "TUM (*.tum)"};
    if (reviewed_->crs && reviewed_->crs->onEarth())
        filters << "GPX (*.gpx)"
                << "KML (*.kml)"
                << "GeoJSON (*.geojson)";
    const std::filesystem::path path = askWhere(tr("Export the track"), filters);
    write(path, [path, reviewed = reviewed_](const Progress&) { exportTrack(reviewed->track, path); });
}

}  // namespace cairn::ui
