#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "engine/training/train.hpp"

namespace cairn {
namespace {

using Json = nlohmann::json;

const char* nameOf(SlopeSource source) {
    return source == SlopeSource::Drives ? "drives" : source == SlopeSource::Dem ? "dem" : "both";
}

const char* nameOf(SlopeForm form) {
    return form == SlopeForm::Total ? "total" : "vector";
}

std::string describe(const RegistrationReport& r) {
    return fmt::format(
        "Layer {}: {}\n  best shift {:+.2f} m east, {:+.2f} m north (sigma {:.2f} m); fit {:.3f} before, {:.3f} "
        "there\n",
        r.layer, r.verdict, r.measured.x(), r.measured.y(), r.sigma, r.fitBefore, r.fitAfter);
}

std::string describe(const char* form, const SlopeScore& s) {
    return fmt::format(
        "  held out, {:6}  RMSE {:.2f} deg ({:.2f} with no map), {:.0f} % within the 95 % band, {:.2f} nats\n", form,
        degrees(s.rmse), degrees(s.rmseWithoutMap), 100.0 * s.coverage95, s.information);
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
    return text + describe("vector", r.vector) + describe("total", r.total) +
           fmt::format(
               "  on level ground the IMU reads roll {:+.2f}, pitch {:+.2f} deg; the body leans {:+.2f}, {:+.2f} deg "
               "per m/s^2\n",
               degrees(r.mountOffset.x()), degrees(r.mountOffset.y()), degrees(r.leanPerAcceleration.x()),
               degrees(r.leanPerAcceleration.y()));
}

std::string describe(const AppearanceReport& r) {
    std::string text = fmt::format("Appearance: from {} patches\n  {:20}{:20}{}\n", r.patches, "sensor", "prior",
                                   "held-out nats per cell");
    for (const HistogramReport& h : r.histograms) {
        text += fmt::format("  {:20}{:20}{:.3f}{}\n", h.sensorFeature, h.priorFeature, h.heldOutInformation,
                            h.used ? "  used" : "");
    }
    if (r.temper > 0.0)
        text += fmt::format("  one held-out patch is placed to {:.1f} m (median); a cell counts for {:.3f}\n",
                            r.heldOutMedianError, r.temper);
    return text;
}

Json toJson(const Vec2& pair, double scale = 1.0) {
    return {scale * pair.x(), scale * pair.y()};
}

Json toJson(const SlopeScore& s) {
    return {{"rmse_deg", degrees(s.rmse)},
            {"rmse_without_map_deg", degrees(s.rmseWithoutMap)},
            {"coverage_95", s.coverage95},
            {"information", s.information}};
}

Json toJson(const SlopeReport& r) {
    Json json = {{"layer", r.layer}, {"source", nameOf(r.source)}, {"form", nameOf(r.form)}, {"points", r.points}};
    if (r.points == 0) return json;
    json["held_out"] = {{"vector", toJson(r.vector)}, {"total", toJson(r.total)}};
    json["mount_offset_deg"] = toJson(r.mountOffset, degrees(1.0));
    json["lean_deg"] = toJson(r.leanPerAcceleration, degrees(1.0));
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

Json toJson(const AppearanceReport& r) {
    Json json = {{"patches", r.patches},
                 {"temper", r.temper},
                 {"held_out_median_error", r.heldOutMedianError},
                 {"pairs", Json::array()}};
    for (const HistogramReport& h : r.histograms) {
        json["pairs"].push_back({{"sensor", h.sensorFeature},
                                 {"prior", h.priorFeature},
                                 {"held_out_information", h.heldOutInformation},
                                 {"used", h.used}});
    }
    return json;
}

}  // namespace

std::string describe(const TrainReport& report) {
    std::string text;
    for (const DriveReport& d : report.drives) {
        text += fmt::format("{}: {:.0f} of {:.0f} m usable; {} fixes used, {} left out\n", d.log.string(),
                            d.usableLength, d.length, d.fixesUsed, d.fixesLeftOut);
    }
    for (const RegistrationReport& registration : report.registrations) text += describe(registration);
    if (report.slope) text += describe(*report.slope);
    if (report.appearance) text += describe(*report.appearance);
    if (report.odometry)
        text += fmt::format("Odometry, {}: {}\n", report.odometry->stored ? "stored" : "not stored",
                            report.odometry->verdict);
    for (const std::string& warning : report.warnings) text += "Warning: " + warning + "\n";
    return text;
}

std::string toJson(const TrainReport& report) {
    Json json = {{"vehicle", report.vehicle},
                 {"drives", Json::array()},
                 {"registration", Json::array()},
                 {"warnings", report.warnings}};
    for (const DriveReport& d : report.drives) {
        json["drives"].push_back({{"log", d.log.string()},
                                  {"length", d.length},
                                  {"usable_length", d.usableLength},
                                  {"fixes_used", d.fixesUsed},
                                  {"fixes_left_out", d.fixesLeftOut}});
    }
    for (const RegistrationReport& r : report.registrations) {
        json["registration"].push_back({{"layer", r.layer},
                                        {"offset_before", toJson(r.offsetBefore)},
                                        {"offset", toJson(r.offsetAfter)},
                                        {"measured", toJson(r.measured)},
                                        {"sigma", r.sigma},
                                        {"applied", r.applied},
                                        {"verdict", r.verdict},
                                        {"fit_before", r.fitBefore},
                                        {"fit_after", r.fitAfter}});
    }
    if (report.slope) json["slope"] = toJson(*report.slope);
    if (report.appearance) json["appearance"] = toJson(*report.appearance);
    if (const auto& r = report.odometry)
        json["odometry"] = {{"stored", r->stored},
                            {"verdict", r->verdict},
                            {"rmse_before", r->rmseBefore},
                            {"rmse_after", r->rmseAfter}};
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace cairn
