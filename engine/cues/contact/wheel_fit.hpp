#pragma once

#include <array>

#include "engine/geo/raster.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// How a vehicle stands on the ground.
struct Stance {
    double z = 0.0;
    double roll = 0.0;
    double pitch = 0.0;
};

/// Where the wheels touch the ground: front left, front right, rear left, rear right.
inline std::array<Vec2, 4> contactPoints(const WheelGeometry& wheels) {
    const double ahead = std::max(wheels.base, wheels.radius) / 2.0;  // a two-wheeled base still has a caster
    const double left = wheels.track / 2.0;
    return {Vec2(ahead, left), Vec2(ahead, -left), Vec2(-ahead, left), Vec2(-ahead, -left)};
}

/// The rise of the ground in a metre ahead and in a metre to the left.
inline Vec2 gradeOf(double roll, double pitch) {
    return {-std::tan(pitch), std::tan(roll) / std::cos(pitch)};
}

/// The least-squares plane through the four contacts, in closed form. NaN where the ground has no data.
inline Stance fitWheels(const Raster& ground, const WheelGeometry& wheels, const Pose2& T_map_body) {
    const std::array<Vec2, 4> contacts = contactPoints(wheels);
    std::array<double, 4> z{};
    for (std::size_t i = 0; i < z.size(); ++i) z[i] = ground.bilinear(T_map_body * contacts[i]);
    const double pitch = -std::atan((z[0] + z[1] - z[2] - z[3]) / (4.0 * contacts[0].x()));
    const double roll = std::atan((z[0] - z[1] + z[2] - z[3]) / (4.0 * contacts[0].y()) * std::cos(pitch));
    return {(z[0] + z[1] + z[2] + z[3]) / 4.0, roll, pitch};
}

}  // namespace cairn
