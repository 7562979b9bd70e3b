#include "engine/run/commands.hpp"

#include <fmt/format.h>

#include "engine/base/error.hpp"
#include "engine/io/json.hpp"

namespace cairn {
namespace {

using Json = nlohmann::json;

PoseClaim claimFrom(const Json& json) {
    PoseClaim claim;
    claim.T_map_body = {json.at("x"), json.at("y"), json.at("yaw")};
    claim.sigma = json.value("sigma", claim.sigma);
    claim.yawSigma = json.value("yaw_sigma", claim.yawSigma);
    requireValid(claim, "set_pose");
    return claim;
}

}  // namespace

CommandText textOf(const OperatorCommand& command) {
    const auto text = [](const char* name, const Json& arguments) {
        return CommandText{name, arguments.dump(-1, ' ', false, Json::error_handler_t::replace)};
    };
    if (const auto* claim = std::get_if<PoseClaim>(&command))
        return text("set_pose", {{"x", claim->T_map_body.x},
                                 {"y", claim->T_map_body.y},
                                 {"yaw", claim->T_map_body.yaw},
                                 {"sigma", claim->sigma},
                                 {"yaw_sigma", claim->yawSigma}});
    if (const auto* cue = std::get_if<SwitchCue>(&command))
        return text("set_cue", {{"cue", cue->name}, {"on", cue->on}});
    if (const auto* gnss = std::get_if<SwitchGnss>(&command)) return text("set_gnss", {{"on", gnss->on}});
    return text("search", Json::object());
}

OperatorCommand parseCommand(const CommandText& text) {
    if (text.name == "search") return SearchGlobally{};
    try {
        const Json json = parseJson(text.arguments);
        if (text.name == "set_pose") return claimFrom(json);
        if (text.name == "set_cue") return SwitchCue{json.at("cue"), json.at("on")};
        if (text.name == "set_gnss") return SwitchGnss{json.at("on").get<bool>()};
    } catch (const Json::exception& error) {
        throw Error(text.name, complaintOf(error), "send the fields that its schema lists");
    }
    throw Error(text.name, "is not a command", "use set_pose, search, set_cue or set_gnss");
}

std::string describe(const OperatorCommand& command) {
    if (const auto* claim = std::get_if<PoseClaim>(&command))
        return fmt::format("the pose is set to {:.1f}, {:.1f}, heading {:.0f}; terrain or GNSS has yet to confirm it",
                           claim->T_map_body.x, claim->T_map_body.y, headingFromYaw(claim->T_map_body.yaw));
    if (const auto* cue = std::get_if<SwitchCue>(&command))
        return fmt::format("the {} cue is switched {}", cue->name, cue->on ? "on" : "off");
    if (const auto* gnss = std::get_if<SwitchGnss>(&command))
        return gnss->on ? "GNSS is switched on" : "GNSS is switched off";
    return "the whole site is being searched";
}

void requireValid(const PoseClaim& claim, const std::string& subject) {
    if (!claim.T_map_body.position().allFinite() || !std::isfinite(claim.T_map_body.yaw))
        throw UsageError(subject, "the pose is not finite", "give a place on the map");
    if (!(claim.sigma > 0.0 && claim.sigma <= 1e5 && claim.yawSigma > 0.0 && claim.yawSigma <= 2.0 * kPi))
        throw UsageError(subject, "the uncertainty is out of range",
                         "give more than 0, and at most 100000 metres and 360 degrees");
}

}  // namespace cairn
