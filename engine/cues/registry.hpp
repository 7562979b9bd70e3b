#pragma once

#include <span>
#include <string_view>

#include "engine/base/phrase.hpp"
#include "engine/cues/cue.hpp"

namespace cairn {

struct CueTrainer;
struct InformationModel;

struct RegisteredCue {
    std::string_view name;
    CueFactory make;
    std::vector<CueSetting> (*settings)();
    Phrase title;
    /// Asked only where `make` gave a cue, whose traits these are.
    InformationModel (*information)(const Site&, const Vehicle&, const CueTraits&);
    const CueTrainer& (*trainer)() = nullptr;  // null for a cue that learns nothing beforehand
    /// It needs only the ground, and nothing learned, so it can check the GNSS of the drives that others learn from.
    bool checksSurveys = false;
};

std::span<const RegisteredCue> registeredCues();

}  // namespace cairn
