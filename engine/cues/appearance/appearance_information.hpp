#pragma once

#include "engine/cues/information.hpp"

namespace cairn {

/// By the image, unless all that was learned rests on heights.
InformationModel appearanceInformation(const Site& site, const Vehicle& vehicle, const CueTraits& traits);

}  // namespace cairn
