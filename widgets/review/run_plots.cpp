#include "widgets/review/run_plots.hpp"

#include <QBoxLayout>
#include <limits>

#include "widgets/common/text.hpp"
#include "widgets/drive/lost_stretches.hpp"
#include "widgets/review/playback.hpp"

namespace cairn::ui {
namespace {

constexpr int kOtherColour = 3;

using ValueOf = double (*)(const Estimate&, const EstimateError&);

std::vector<QPointF> pointsOf(const ReviewedRun& reviewed, Time start, ValueOf valueOf) {
    const auto& estimates = reviewed.run.estimates();
    std::vector<QPointF> points;
    points.reserve(estimates.size());
    for (std::size_t i = 0; i < estimates.size(); ++i) {
        const double seconds = toSeconds(estimates[i].time - start);
        if (i > 0 && seconds > points.back().x() + 2.0) points.emplace_back(points.back().x() + 0.1, std::nan(""));
        points.emplace_back(seconds, valueOf(estimates[i], reviewed.errors[i]));
    }
    return points;
}

Series lineOf(const QString& name, const ReviewedRun& reviewed, Time start, ValueOf valueOf, int colour,
              Series::Style style = Series::Style::Line) {
    return {name, pointsOf(reviewed, start, valueOf), colour, style, lostStretches(reviewed.run.estimates(), start)};
}

/// The run's line, and the other's beside it.
std::vector<Series> linesOf(const ReviewedRun& run, const ReviewedRun* other, ValueOf valueOf) {
    std::vector<Series> lines{lineOf(other ? "A" : "", run, run.start(), valueOf, 0)};
    if (other) lines.push_back(lineOf("B", *other, startBeside(run, *other), valueOf, kOtherColour));
    return lines;
}

Series relativeErrorOf(const QString& name, const ReviewedRun& reviewed, Time start, int colour) {
    Series line{name, {}, colour, Series::Style::Line, lostStretches(reviewed.run.estimates(), start)};
    if (!reviewed.evaluation || reviewed.evaluation->rpe.empty()) return line;
    const RelativeError& relative = reviewed.evaluation->rpe.front();
    for (const auto& [time, error] : relative.series) line.points.emplace_back(toSeconds(time - start), error);

    // The jump to where the vehicle was found shows until it has driven the length of one stretch more.
    const auto& samples = reviewed.evaluation->samples;
    const auto secondsOf = [&](const ErrorSample& sample) { return toSeconds(sample.time - start); };
    for (PlotRange& lost : line.offScale) {
        const auto found = std::ranges::lower_bound(samples, lost.high, {}, secondsOf);
        const auto clear = found == samples.end()
                               ? found
                               : std::ranges::lower_bound(samples, found->travelled + relative.distance + 1.0, {},
                                                          &ErrorSample::travelled);
        lost.high = clear == samples.end() ? std::numeric_limits<double>::infinity() : secondsOf(*clear);
    }
    return line;
}

}  // namespace

Time startBeside(const ReviewedRun& run, const ReviewedRun& other) {
    return other.start() < run.end() && run.start() < other.end() ? run.start() : other.start();
}

RunPlots::RunPlots(Playback& playback)
    : playback_(playback),
      error_(addPlot(0, tr("Error: ATE"), "m", "errorPlot")),
      relative_(addPlot(0, tr("Drift: RPE"), "m", "relativePlot")),
      direction_(addPlot(0, tr("Offset"), "m", "directionPlot")),
      yawBias_(addPlot(1, tr("Yaw bias"), "°", "yawBiasPlot")),
      particles_(addPlot(1, tr("Effective particles"), {}, "particlesPlot")),
      slip_(addPlot(1, tr("Slip"), "%", "slipPlot")) {
    error_->setToolTip(tr("The absolute trajectory error (ATE): the distance from the reference, with no alignment."));
    relative_->setToolTip(tr("The relative pose error (RPE): the drift over the last stretch of this length."));
    direction_->setToolTip(tr("The error along the track (positive ahead) and across it (positive to the left)."));
    particles_->setToolTip(tr("N_eff: how many of the particles carry weight."));
}

Plot* RunPlots::addPlot(int page, const QString& title, const QString& unit, const char* name) {
    if (page == count()) {
        auto* row = new QHBoxLayout(widget(addWidget(new QWidget)));
        row->setContentsMargins(0, 0, 0, 0);
        row->setSpacing(4);
    }
    auto* plot = new Plot(title, unit);
    plot->setObjectName(name);
    plot->setTimeAxis(true);
    static_cast<QHBoxLayout*>(widget(page)->layout())->addWidget(plot, plots_.empty() ? 4 : 3);
    connect(plot, &Plot::picked, &playback_, &Playback::seek);
    connect(&playback_, &Playback::moved, plot, &Plot::setMarker);
    connect(plot, &Plot::zoomed, this, [this, plot] { shareZoom(plot->xRange()); });
    plots_.push_back(plot);
    return plot;
}

void RunPlots::shareZoom(std::optional<PlotRange> range) {
    for (Plot* plot : plots_) plot->setXRange(range.value_or(PlotRange{0.0, playback_.duration()}));
}

void RunPlots::setRuns(const ReviewedRun* run, const ReviewedRun* other) {
    for (Plot* plot : plots_) plot->setSeries({});
    if (!run) return;
    showAccuracy(*run, other);
    showFilters(*run, other);
    shareZoom(std::nullopt);
}

void RunPlots::showAccuracy(const ReviewedRun& run, const ReviewedRun* other) {
    const ValueOf bound = [](const Estimate&, const EstimateError& error) { return error.bound; };
    error_->setTitle(run.evaluation ? tr("Error: ATE") : tr("95 % bound"), "m");
    relative_->setTitle(tr("Drift: RPE"), "m");
    for (Plot* plot : {relative_, direction_}) {
        plot->setPlaceholder(run.evaluation ? tr("The drive is too short.")
                                            : tr("Without a reference the error is unknown."));
    }
    if (!run.evaluation) return error_->setSeries(linesOf(run, other, bound));

    auto lines = linesOf(run, other, [](const Estimate&, const EstimateError& error) { return error.error; });
    lines.push_back(lineOf(tr("95 % bound"), run, run.start(), bound, -1, Series::Style::Area));
    error_->setSeries(std::move(lines));

    const ValueOf along = [](const Estimate&, const EstimateError& error) { return error.along; };
    const ValueOf across = [](const Estimate&, const EstimateError& error) { return error.cross; };
    direction_->setSeries(
        {lineOf(tr("along"), run, run.start(), along, 2), lineOf(tr("across"), run, run.start(), across, 1)});

    if (run.evaluation->rpe.empty()) return;
    relative_->setTitle(tr("Drift: RPE over %1 m").arg(run.evaluation->rpe.front().distance), "m");
    lines = {relativeErrorOf(other ? "A" : "", run, run.start(), 0)};
    if (other) lines.push_back(relativeErrorOf("B", *other, startBeside(run, *other), kOtherColour));
    relative_->setSeries(std::move(lines));
}

void RunPlots::showFilters(const ReviewedRun& run, const ReviewedRun* other) {
    yawBias_->setSeries(
        linesOf(run, other, [](const Estimate& at, const EstimateError&) { return degrees(at.yawBias); }));
    particles_->setSeries(
        linesOf(run, other, [](const Estimate& at, const EstimateError&) { return at.effectiveParticles; }));
    slip_->setSeries(
        linesOf(run, other, [](const Estimate& at, const EstimateError&) { return 100.0 * at.local.slip; }));
}

}  // namespace cairn::ui
