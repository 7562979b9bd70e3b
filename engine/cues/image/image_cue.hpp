#pragma once

#include "engine/cues/cue.hpp"

namespace cairn {

/// The coloured patch against the site's imagery.
CueOffer makeImageCue(const Site& site, const Vehicle& vehicle, const CueConfig& config = {});
std::vector<CueSetting> imageCueSettings();

}  // namespace cairn
