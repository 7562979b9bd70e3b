#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "engine/eval/evaluate.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

using nlohmann::json;

constexpr std::array kAlignmentNames{"none", "2d", "3d"};

json toJson(const ErrorStatistics& errors) {
    return {{"median", errors.median}, {"mean", errors.mean},   {"rmse", errors.rmse},  {"p95", errors.p95},
            {"max", errors.max},       {"final", errors.final}, {"count", errors.count}};
}

json toJson(const RelativeError& relative) {
    json entry = toJson(relative.error);
    entry["distance"] = relative.distance;
    entry["percent"] = 100.0 * relative.error.mean / relative.distance;
    return entry;
}

ErrorStatistics statisticsAlong(const Evaluation& evaluation, double ErrorSample::*axis) {
    std::vector<double> errors;
    for (const ErrorSample& sample : evaluation.samples) errors.push_back(std::abs(sample.*axis));
    return statisticsOf(errors);
}

std::string tableRow(const std::string& name, const ErrorStatistics& errors) {
    return fmt::format("{:<16}{:>9.3f} {:>9.3f} {:>9.3f} {:>9.3f} {:>9.3f}", name, errors.median, errors.mean,
                       errors.rmse, errors.p95, errors.max);
}

}  // namespace

std::string labelOf(Alignment alignment) {
    if (alignment == Alignment::None) return "2-D, unaligned";
    return alignment == Alignment::Planar ? "2-D, after a rigid 2-D alignment" : "3-D, after a rigid 3-D alignment";
}

Alignment alignmentNamed(const std::string& name) {
    const auto* found = std::ranges::find(kAlignmentNames, lowerCase(name));
    if (found == kAlignmentNames.end())
        throw UsageError("--align", "cannot be '" + printable(name) + "'", "give 2d, 3d or none");
    return static_cast<Alignment>(found - kAlignmentNames.begin());
}

json toJson(const Evaluation& evaluation) {
    json rpe = evaluation.rpe.empty() ? json::object() : toJson(evaluation.rpe.front());
    rpe["by_distance"] = json::array();
    for (const RelativeError& relative : evaluation.rpe) rpe["by_distance"].push_back(toJson(relative));
    json worst = json::array();
    for (const ErrorSample& sample : evaluation.worst)
        worst.push_back({{"time", toSeconds(sample.time)}, {"travelled", sample.travelled}, {"error", sample.error}});

    return {{"alignment", kAlignmentNames[static_cast<std::size_t>(evaluation.alignment)]},
            {"samples", evaluation.samples.size()},
            {"distance", evaluation.distance},
            {"truth_distance", evaluation.truthDistance},
            {"ate", toJson(evaluation.ate)},
            {"along_track", toJson(statisticsAlong(evaluation, &ErrorSample::along))},
            {"cross_track", toJson(statisticsAlong(evaluation, &ErrorSample::cross))},
            {"rpe", rpe},
            {"coverage_95", evaluation.coverage95 ? json(*evaluation.coverage95) : json()},
            {"worst", worst}};
}

std::string describe(const Evaluation& evaluation) {
    std::string text = fmt::format("Error in metres ({}): {} samples over {:.0f} of the truth's {:.0f} m\n\n",
                                   labelOf(evaluation.alignment), evaluation.samples.size(), evaluation.distance,
                                   evaluation.truthDistance);
    text += fmt::format("{:<16}{:>9} {:>9} {:>9} {:>9} {:>9}\n", "", "median", "mean", "rmse", "p95", "max");
    text += tableRow("ATE", evaluation.ate) + fmt::format("   final {:.3f}\n", evaluation.ate.final);
    text += tableRow("  along track", statisticsAlong(evaluation, &ErrorSample::along)) + '\n';
    text += tableRow("  across track", statisticsAlong(evaluation, &ErrorSample::cross)) + '\n';
    for (const RelativeError& relative : evaluation.rpe)
        text += tableRow(fmt::format("RPE over {} m", relative.distance), relative.error) +
                fmt::format("   drift {:.2f} %\n", 100.0 * relative.error.mean / relative.distance);
    if (evaluation.coverage95)
        text += fmt::format("\nThe truth lies within the 95 % ellipse at {:.1f} % of the samples.\n",
                            100.0 * *evaluation.coverage95);
    if (evaluation.alignment == Alignment::None &&
        evaluation.ate.median > std::max(1000.0, 2.0 * evaluation.truthDistance))
        text += "\nThe two tracks seem to be in different frames: give --crs, or --align 2d for dead reckoning.\n";
    return text;
}

}  // namespace cairn
