#pragma once

#include "engine/cues/cue.hpp"

namespace cairn {

/// The shape of the ground and of what stands on it against the site's heights and voxels.
CueOffer makeCloudCue(const Site& site, const Vehicle& vehicle, const CueConfig& config = {});
std::vector<CueSetting> cloudCueSettings();

}  // namespace cairn
