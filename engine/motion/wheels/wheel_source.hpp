#pragma once

#include "engine/motion/motion_source.hpp"

namespace cairn {

/// Speed from the wheels, weighed against the accelerometers; and the turn, where there is no gyro.
std::unique_ptr<MotionSource> makeWheelSource(const Vehicle& vehicle);

}  // namespace cairn
