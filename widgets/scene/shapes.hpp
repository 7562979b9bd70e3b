#pragma once

#include <span>

#include "engine/sensors/vehicle.hpp"
#include "widgets/scene/terrain.hpp"

// The moving parts of the 3-D view, each laid on the terrain.
namespace cairn::ui {

/// Wheels, and a body that points ahead. It is drawn larger than life where it would be shorter than `leastLength`.
Shape vehicleShape(const Terrain& terrain, const Pose3& T_map_body, WheelGeometry wheels, double leastLength,
                   const QColor& colour);
Shape ellipseShape(const Terrain& terrain, const Vec2& centre, const Ellipse& ellipse, const QColor& colour);
Shape lineShape(const Terrain& terrain, std::span<const Vec2> places, const QColor& colour);
Shape dotsShape(const Terrain& terrain, std::span<const Vec2> places, const QColor& colour, float pixels);

}  // namespace cairn::ui
