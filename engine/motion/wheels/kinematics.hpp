#pragma once

#include <optional>

#include "engine/sensors/measurement.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// The motion of the body origin over the ground.
struct BodyTwist {
    double ahead = 0.0;
    double left = 0.0;
    double yawRate = 0.0;
};

/// The effective track where it has been calibrated; else the track, widened for a drive that turns by skidding.
double turningTrack(const WheelGeometry& wheels);

/// The twist that the wheels imply. Given a gyro's rate, that is the result's yaw rate, and on a calibrated skidding
/// drive the turn that the wheels failed to make is put down to slip and shared between the two sides.
BodyTwist twistFromWheels(const WheelGeometry& wheels, const WheelSample& sample, std::optional<double> gyroYawRate);

/// What a heading from the wheels alone gains over this turn and distance.
double wheelYawVariance(double turned, double metres);

}  // namespace cairn
