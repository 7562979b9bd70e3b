#pragma once

#include "engine/cues/information.hpp"

namespace cairn {

InformationModel imageInformation(const Site& site, const Vehicle& vehicle, const CueTraits& traits);

}  // namespace cairn
