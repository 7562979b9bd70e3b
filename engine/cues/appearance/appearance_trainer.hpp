#pragma once

#include "engine/cues/cue_trainer.hpp"

namespace cairn {

/// Registers the image, and learns how what the sensors see relates to the maps.
const CueTrainer& appearanceTrainer();

}  // namespace cairn
