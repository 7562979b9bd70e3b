#pragma once

#include "engine/cues/information.hpp"

namespace cairn {

InformationModel cloudInformation(const Site& site, const Vehicle& vehicle, const CueTraits& traits);

}  // namespace cairn
