#pragma once

#include "engine/sim/simulation.hpp"

namespace cairn {

inline constexpr Time kSimulationStep = 10 * kMillisecond;

/// How the wheels meet the ground during one step.
struct Traction {
    double softness = 0.0;  // from 0 to 1: soft ground slips more and shakes less
    double spin = 0.0;      // rim speed that does not move the vehicle at all
};

/// What a vehicle really did, one entry for each step.
struct Motion {
    std::vector<StampedPose> poses;
    std::vector<Traction> traction;
    double length = 0.0;

    Pose3 at(Time time) const;
};

/// Follows the route from a standstill to a standstill, with all four wheels on the ground.
Motion driveRoute(const World& world, const std::vector<Vec2>& route, const WheelGeometry& wheels,
                  const DriveOptions& options);

}  // namespace cairn
