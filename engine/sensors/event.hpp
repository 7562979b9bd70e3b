#pragma once

#include <string>
#include <string_view>

#include "engine/geo/pose.hpp"

namespace cairn {

enum class Severity { Info, Warning, Alert };

std::string_view nameOf(Severity severity);

struct Event {
    Time time = 0;
    Severity severity = Severity::Info;
    /// "status", "cue", "cue-disagreement", "gnss-spoofed", "gnss", "relocated", "wheel-spin", "sensor-silent",
    /// "sensor", "clock-step", "gap", "command" or "recording".
    std::string kind;
    std::string text;
};

}  // namespace cairn
