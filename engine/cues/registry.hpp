#pragma once

#include <span>
#include <string_view>

#include "engine/cues/cue.hpp"

namespace cairn {

struct RegisteredCue {
    std::string_view name;
    CueFactory make;
};

std::span<const RegisteredCue> registeredCues();

}  // namespace cairn
