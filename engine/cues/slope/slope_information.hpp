#pragma once

#include "engine/cues/information.hpp"

namespace cairn {

/// By the slope map that the cue would use.
InformationModel slopeInformation(const Site& site, const Vehicle& vehicle, const CueTraits& traits);

/// By the slopes of the site's ground, whatever was learned.
InformationModel groundSlopeInformation(const Site& site, const Vehicle& vehicle, const CueTraits& traits);

}  // namespace cairn
