#pragma once

#include "engine/motion/motion_source.hpp"

namespace cairn {

/// Rates, attitude, acceleration and heading from the vehicle's IMUs.
std::unique_ptr<MotionSource> makeInertialSource(const Vehicle& vehicle);

}  // namespace cairn
