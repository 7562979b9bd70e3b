#pragma once

#include "engine/cues/cue.hpp"

namespace cairn {

/// Roll and pitch against those of the vehicle resting on the site's ground.
CueOffer makeContactCue(const Site& site, const Vehicle& vehicle, const CueConfig& config = {});
std::vector<CueSetting> contactCueSettings();

}  // namespace cairn
