#pragma once

#include "engine/cues/cue_trainer.hpp"

namespace cairn {

/// Registers the ground, and learns the slope map and how the vehicle's attitude differs from it.
const CueTrainer& slopeTrainer();

}  // namespace cairn
