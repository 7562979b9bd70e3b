#include "engine/cues/slope/slope_report.hpp"

#include <fmt/format.h>

namespace cairn {
namespace {

using Json = nlohmann::json;
using Unit = ReportFigure::Unit;

std::string describe(const char* form, const SlopeScore& s) {
    return fmt::format(
        "  held out, {:6}  RMSE {:.2f} deg ({:.2f} with no map), {:.0f} % within the 95 % band, {:.2f} nats\n", form,
        degrees(s.rmse), degrees(s.rmseWithoutMap), 100.0 * s.coverage95, s.information);
}

std::string describe(const char* axis, const SlopeMisfit& m) {
    return fmt::format("  {:5} misfits by {:.2f} deg, alike over {:.1f} m, with the map blurred by {} cells\n", axis,
                       degrees(m.sigma), m.metres, kSlopeBlurs.at(static_cast<std::size_t>(m.blur)));
}

std::string describe(const SlopeReport& r) {
    const char* source = r.source == SlopeSource::Drives ? "the drives"
                         : r.source == SlopeSource::Dem  ? "the DEM"
                                                         : "the drives on top of the DEM";
    std::string text = fmt::format("Slope map: {} form, from {}\n", nameOf(r.form), source);
    if (r.points == 0) return text;
    text += fmt::format("  {:22}{:>10}{:>12}{:>11}{:>16}\n", "kernel", "length m", "signal deg", "noise deg",
                        "log likelihood");
    for (const auto& [kernel, likelihood, chosen] : r.kernels) {
        text +=
            fmt::format("  {:22}{:10.1f}{:12.2f}{:11.2f}{:16.0f}{}\n", nameOf(kernel.kind), kernel.length,
                        degrees(kernel.signalSigma), degrees(kernel.noiseSigma), likelihood, chosen ? "  chosen" : "");
    }
    return text + describe("vector", r.vector) + describe("total", r.total) + describe("pitch", r.misfit[0]) +
           describe("roll", r.misfit[1]) +
           fmt::format(
               "  on level ground the IMU reads roll {:+.2f}, pitch {:+.2f} deg; the body leans {:+.2f}, {:+.2f} deg "
               "per m/s^2\n",
               degrees(r.mountOffset.x()), degrees(r.mountOffset.y()), degrees(r.leanPerAcceleration.x()),
               degrees(r.leanPerAcceleration.y()));
}

Json inDegrees(const Vec2& angles) {
    return {degrees(1.0) * angles.x(), degrees(1.0) * angles.y()};
}

Json toJson(const SlopeScore& s) {
    return {{"rmse_deg", degrees(s.rmse)},
            {"rmse_without_map_deg", degrees(s.rmseWithoutMap)},
            {"coverage_95", s.coverage95},
            {"information", s.information}};
}

Json toJson(const SlopeMisfit& m) {
    return {{"sigma_deg", degrees(m.sigma)},
            {"metres", m.metres},
            {"blur_cells", kSlopeBlurs.at(static_cast<std::size_t>(m.blur))}};
}

Json toJson(const SlopeReport& r) {
    Json json = {{"layer", r.layer}, {"source", nameOf(r.source)}, {"form", nameOf(r.form)}, {"points", r.points}};
    if (r.points == 0) return json;
    json["held_out"] = {{"vector", toJson(r.vector)}, {"total", toJson(r.total)}};
    json["misfit"] = {{"pitch", toJson(r.misfit[0])}, {"roll", toJson(r.misfit[1])}};
    json["mount_offset_deg"] = inDegrees(r.mountOffset);
    json["lean_deg"] = inDegrees(r.leanPerAcceleration);
    for (const auto& [kernel, likelihood, chosen] : r.kernels) {
        json["kernels"].push_back({{"name", nameOf(kernel.kind)},
                                   {"length", kernel.length},
                                   {"signal_deg", degrees(kernel.signalSigma)},
                                   {"noise_deg", degrees(kernel.noiseSigma)},
                                   {"log_marginal_likelihood", likelihood},
                                   {"chosen", chosen}});
        if (kernel.kind == KernelKind::RationalQuadratic) json["kernels"].back()["alpha"] = kernel.alpha;
    }
    return json;
}

ReportFigure angleFigure(double angle) {
    return {degrees(angle), Unit::Degrees, 2};
}

ReportTable kernelTable(const std::vector<KernelScore>& kernels) {
    ReportTable table{"kernels",
                      {phrase("slope", "Kernel"), phrase("slope", "Length"), phrase("slope", "Noise"),
                       phrase("slope", "Log likelihood")},
                      {}};
    for (const auto& [kernel, likelihood, chosen] : kernels) {
        table.rows.push_back(
            {titleOf(kernel.kind),
             chosen,
             {{kernel.length, Unit::Metres}, angleFigure(kernel.noiseSigma), {likelihood, Unit::None, 1}}});
    }
    return table;
}

ReportParagraph verdictOn(const SlopeReport& report) {
    if (report.heldOut.empty()) return {phrase("slope", "The slope map rests on the elevation model alone.")};
    const SlopeScore& score = report.form == SlopeForm::Vector ? report.vector : report.total;
    return {
        phrase("slope",
               "On stretches that it did not learn from, the map errs by %1 (%2 with no map), and %3 % of the slopes "
               "lie within its 95 % bounds."),
        {angleFigure(score.rmse), angleFigure(score.rmseWithoutMap), {100.0 * score.coverage95}}};
}

}  // namespace

Phrase titleOf(KernelKind kind) {
    if (kind == KernelKind::SquaredExponential) return phrase("slope", "Squared exponential");
    return kind == KernelKind::Matern32 ? phrase("slope", "Matérn 3/2") : phrase("slope", "Rational quadratic");
}

CueReport present(const SlopeReport& report) {
    CueReport shown{.text = describe(report), .json = toJson(report), .paragraphs = {verdictOn(report)}};
    if (!report.kernels.empty()) shown.tables.push_back(kernelTable(report.kernels));
    AgreementChart chart{phrase("slope", "Measured slope (°)"), phrase("slope", "Predicted slope"), "°", {}};
    for (const Vec2& slopes : report.heldOut) chart.heldOut.emplace_back(degrees(1.0) * slopes);
    shown.charts.push_back(std::move(chart));
    return shown;
}

}  // namespace cairn
