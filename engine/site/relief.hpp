#pragma once

#include <optional>
#include <string>

#include "engine/site/layer.hpp"

namespace cairn {

/// How high and how steep some heights are.
struct Relief {
    double lowest = 0.0;
    double middle = 0.0;
    double highest = 0.0;
    /// Radians: half of the ground is less steep than the first, and 99 % than the second.
    double usualSlope = 0.0;
    double steepSlope = 0.0;
    /// Metres over which the slopes were measured: about ten, so that plants and noise count for little.
    double baseline = 0.0;
    bool wholeNumbers = false;

    std::string text() const;
};

inline constexpr double kSlopeBaseline = 10.0;

/// Of patches whose cells measure `cell` metres along a row and down a column. Empty if they have no data.
std::optional<Relief> reliefOf(std::span<const Raster> patches, const Vec2& cell);

/// From an overview of a large layer, whose extremes are then a little milder.
std::optional<Relief> reliefOf(const Layer& heights);

}  // namespace cairn
