#pragma once

#include "engine/sim/country.hpp"

namespace cairn {

/// The part of a world that lies around a moving vehicle, so that a site of any size costs little memory.
class Surroundings {
public:
    /// Places within `reach` of the vehicle can be asked about.
    Surroundings(World world, double reach) : world_(std::move(world)), reach_(reach) {}

    /// True when that meant reading the world anew.
    bool moveTo(const Vec2& place);

    const World& world() const { return world_; }
    const Bounds& window() const { return window_; }
    /// NaN where the world has a hole.
    double ground(const Vec2& place) const { return world_.ground ? ground_.bilinear(place) : 0.0; }

    /// The window of one of the world's layers, with a margin for interpolation.
    Raster read(const Layer& layer) const;

private:
    World world_;
    double reach_;
    Bounds window_;
    Raster ground_;
};

}  // namespace cairn
