#pragma once

#include <functional>
#include <optional>

#include "engine/cues/cue.hpp"

namespace cairn {

/// The information of one reading at a cell of a window of a layer; NaN where there is no data.
using LocalInformation = std::function<Mat2(const Raster& window, int column, int row)>;

/// Of `value(column, row)`, by differences over `span` cells to either side.
template <typename Value>
Vec2 gradientOf(const Raster& window, int column, int row, const Value& value, int span = 1) {
    return Vec2(value(column + span, row) - value(column - span, row),
                value(column, row - span) - value(column, row + span)) /
           (2.0 * span * window.grid.cell);
}

/// A map that is displaced by an amount that wanders from place to place steadies the odometry far better than it
/// fixes the place.
struct MapWander {
    double drift = 0.0;            // m^2 that it leaves odometry to add to each axis in a metre
    double mostInformation = 0.0;  // that it gives in a metre
};

/// How to predict, from the maps alone, what a cue tells of the position.
struct InformationModel {
    std::shared_ptr<const Layer> map;  // null when the site has none to judge by
    LocalInformation local;
    double rate = 1.0;   // independent readings in a metre of driving
    double sight = 0.0;  // metres about the vehicle from which a reading draws
    std::optional<MapWander> wander = {};
};

/// Of matching patches to the edges in the site's image.
InformationModel imageryInformation(const Site& site, double rate);
/// Of matching patches to the relief of the site's surface, or else of its ground.
InformationModel reliefInformation(const Site& site);

}  // namespace cairn
