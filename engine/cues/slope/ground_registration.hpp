#pragma once

#include "engine/cues/cue_trainer.hpp"

namespace cairn {

/// The shift at which the ground's slopes best explain the vehicle's attitude.
std::optional<MeasuredOffset> registerGround(const TrainingContext& context);

}  // namespace cairn
