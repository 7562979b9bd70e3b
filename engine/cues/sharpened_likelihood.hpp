#pragma once

#include "engine/cues/cue.hpp"

namespace cairn {

/// A likelihood, sharpened about a pose that a finer method found near the belief. `information` is of east, north
/// and yaw, and may be singular. This adds no evidence that the place is right: it averages to nothing over the belief.
std::shared_ptr<const Likelihood> sharpened(std::shared_ptr<const Likelihood> broad, const Pose2& pose,
                                            const Mat3& information, const Belief& belief);

}  // namespace cairn
