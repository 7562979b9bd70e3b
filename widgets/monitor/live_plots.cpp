#include "widgets/monitor/live_plots.hpp"

#include <QBoxLayout>
#include <limits>

#include "widgets/drive/fix_evidence.hpp"
#include "widgets/drive/lost_stretches.hpp"
#include "widgets/plots/plot.hpp"

namespace cairn::ui {
namespace {

template <typename T>
std::vector<QPointF> pointsOf(const std::vector<T>& samples, double T::*value, Time start) {
    std::vector<QPointF> points;
    points.reserve(samples.size());
    for (const T& sample : samples) points.emplace_back(toSeconds(sample.time - start), sample.*value);
    return points;
}

}  // namespace

LivePlots::LivePlots() : plot_(new Plot), evidence_(new FixEvidence(tr("No match with the map yet."))) {
    plot_->setObjectName("livePlot");
    plot_->setTimeAxis(true);
    evidence_->setFixedWidth(340);
    auto* row = new QHBoxLayout(this);
    row->setContentsMargins(4, 4, 8, 4);
    row->setSpacing(10);
    row->addWidget(plot_, 1);
    row->addWidget(evidence_);
}

void LivePlots::display(const LiveDrive& drive, bool live) {
    setVisible(!drive.track.empty());
    if (drive.track.empty()) return evidence_->setFix(std::nullopt);
    const Time start = drive.track.front().time;
    const auto unlessStale = [live](int colour) { return live ? colour : -1; };
    std::vector<Series> lines;
    if (!drive.reference.empty()) {
        lines = {{tr("now"), pointsOf(drive.reference, &ReferencePose::error, start), unlessStale(0)},
                 {tr("running median"), pointsOf(drive.reference, &ReferencePose::medianError, start), unlessStale(1)}};
    }
    lines.push_back({tr("95 % bound"), pointsOf(drive.track, &LiveDrive::Sample::bound, start),
                     unlessStale(lines.empty() ? 0 : -1), Series::Style::Area});
    for (Series& line : lines) line.offScale = lostStretches(drive.track, start);
    // The running median stays high for long after the vehicle is found.
    if (!drive.reference.empty() && !lines[1].offScale.empty())
        lines[1].offScale = {{lines[1].offScale.front().low, std::numeric_limits<double>::infinity()}};
    plot_->setTitle(
        drive.reference.empty() ? tr("No reference, so the error is unknown. Uncertainty") : tr("Error: ATE"), "m");
    plot_->setSeries(std::move(lines));
    plot_->setMarker(toSeconds(drive.track.back().time - start));

    // Only some fixes come with their pictures.
    const auto pictured = std::find_if(drive.fixes.rbegin(), drive.fixes.rend(),
                                       [](const Fix& fix) { return !fix.surface.pixels.empty(); });
    const auto shown = pictured != drive.fixes.rend() ? pictured : drive.fixes.rbegin();
    if (shown != drive.fixes.rend()) evidence_->setFix(*shown);
    evidence_->setEnabled(live);
}

}  // namespace cairn::ui
