#pragma once

#include <span>

#include "engine/localizer/estimate.hpp"

namespace cairn {

/// Particles are published less often than estimates. This moves each by the dead reckoning between the cloud's time
/// and the last of `recent`, so that both show one moment. A cloud that `recent` does not reach back to stays put.
std::vector<Pose2> carryParticles(const ParticleCloud& cloud, std::span<const Estimate> recent);

}  // namespace cairn
