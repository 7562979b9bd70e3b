#pragma once

#include "engine/cues/cue.hpp"

namespace cairn {

/// For a cue that compares the vehicle's tilt with a map, once in each stride of metres.
CueTraits attitudeTraits(std::string layer, double resolution, int stride);
/// For a cue that reads the site's imagery.
CueTraits imageryTraits(const LayerInfo& image, double resolution);

}  // namespace cairn
