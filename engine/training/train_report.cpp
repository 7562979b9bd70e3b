#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "engine/training/train.hpp"

namespace cairn {
namespace {

using Json = nlohmann::json;

std::string describe(const RegistrationReport& r) {
    return fmt::format(
        "Layer {}: {}\n  best shift {:+.2f} m east, {:+.2f} m north (sigma {:.2f} m); fit {:.3f} before, {:.3f} "
        "there\n",
        r.layer, r.verdict, r.measured.x(), r.measured.y(), r.sigma, r.fitBefore, r.fitAfter);
}

Json toJson(const Vec2& pair) {
    return {pair.x(), pair.y()};
}

}  // namespace

std::string describe(const TrainReport& report) {
    std::string text;
    for (const DriveReport& d : report.drives) {
        text += fmt::format("{}: {:.0f} of {:.0f} m usable; {} fixes used, {} left out\n", d.log.string(),
                            d.usableLength, d.length, d.fixesUsed, d.fixesLeftOut);
    }
    for (const RegistrationReport& registration : report.registrations) text += describe(registration);
    for (const LearnedCue& learned : report.cues) text += learned.report.text;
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
    for (const LearnedCue& learned : report.cues) json[learned.name] = learned.report.json;
    if (const auto& r = report.odometry)
        json["odometry"] = {{"stored", r->stored},
                            {"verdict", r->verdict},
                            {"rmse_before", r->rmseBefore},
                            {"rmse_after", r->rmseAfter}};
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace cairn
