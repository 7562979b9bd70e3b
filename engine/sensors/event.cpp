#include "engine/sensors/event.hpp"

#include <algorithm>
#include <array>

namespace cairn {
namespace {

constexpr std::array<std::string_view, static_cast<std::size_t>(EventKind::Other) + 1> kKindNames = {
    "status",    "cue",        "cue-disagreement", "gnss-spoofed", "gnss",
    "relocated", "wheel-spin", "sensor-silent",    "sensor",       "clock-step",
    "gap",       "command",    "recording",        "overload",     "other"};

}  // namespace

std::string_view nameOf(Severity severity) {
    return severity == Severity::Info ? "info" : severity == Severity::Warning ? "warning" : "alert";
}

std::string_view nameOf(EventKind kind) {
    return kKindNames.at(static_cast<std::size_t>(kind));
}

EventKind eventKindNamed(std::string_view name) {
    return static_cast<EventKind>(std::find(kKindNames.begin(), kKindNames.end() - 1, name) - kKindNames.begin());
}

}  // namespace cairn
