#pragma once

#include <algorithm>

#include "engine/geo/raster.hpp"

// How a layer is cut into tiles and overviews.
namespace cairn {

inline constexpr int kTileSide = 256;
inline constexpr float kNoValue = std::numeric_limits<float>::quiet_NaN();

constexpr int tilesAlong(int cells) {
    return (cells + kTileSide - 1) / kTileSide;
}

/// Each level halves the one before, from the same north-west corner.
inline Grid overviewGrid(const Grid& grid, int level) {
    const int factor = 1 << level;
    return {grid.west, grid.north, grid.cell * factor, (grid.columns + factor - 1) / factor,
            (grid.rows + factor - 1) / factor};
}

/// It may reach beyond the grid.
inline Grid partOf(const Grid& grid, int column, int row, int columns, int rows) {
    return {grid.west + column * grid.cell, grid.north - row * grid.cell, grid.cell, columns, rows};
}

/// The cells of the grid, continued without end, that touch `window`. Throws if they are absurdly many or far away.
Grid cellsTouching(const Grid& grid, const Bounds& window);

/// The column and row of `grid` at which `part`, on the same lattice, starts.
inline Eigen::Vector2i cornerIn(const Grid& grid, const Grid& part) {
    return grid.pixelOf(part.centreOf(0, 0)).array().round().cast<int>();
}

/// Copies the cells that two rasters on one lattice share.
void copyOverlap(const Raster& from, Raster& to);

/// Means of blocks of `across` by `down` cells, of those that have data. The grid is right only if the two are equal.
Raster blockMeans(const Raster& raster, int across, int down);

}  // namespace cairn
