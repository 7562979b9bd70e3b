#pragma once

#include <functional>

#include "engine/base/progress.hpp"
#include "engine/geo/raster.hpp"

namespace cairn {

/// Heights or brightness, wherever they come from.
struct Field {
    /// One band, on any grid.
    std::function<Raster(const Grid&)> on;
    Bounds bounds;
    double cell = 1.0;
    bool isHeights = false;
};

struct FoundShift {
    Vec2 shift = Vec2::Zero();  // to add to the moving field's place
    double correlation = 0.0;
    /// The best correlation away from the peak, as a share of the peak's.
    double runnerUp = 1.0;
    /// How far apart the answers of two separate halves of the overlap lie, in metres.
    double disagreement = 0.0;
    /// By the jackknife over the parts, in metres.
    double sigma = 0.0;
    bool atEdge = false;
    /// The grids on which both fields were compared; too few for an answer when empty.
    std::vector<Grid> parts;
};

/// Correlates the fields' detail, in cells of `cell`, for every shift within `radius` cells of `guess`.
/// Time and memory do not grow with the overlap: of a large one, only some parts are used.
FoundShift searchShift(const Field& moving, const Field& reference, const Vec2& guess, double cell, int radius,
                       const Progress& progress);

}  // namespace cairn
