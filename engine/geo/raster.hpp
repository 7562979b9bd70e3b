#pragma once

#include <span>
#include <vector>

#include "engine/geo/bounds.hpp"

namespace cairn {

/// Square cells in rows from north to south; `west` and `north` are outer edges.
struct Grid {
    double west = 0.0;
    double north = 0.0;
    double cell = 1.0;
    int columns = 0;
    int rows = 0;

    /// The smallest grid that covers `bounds` with its edges on multiples of `cell`.
    static Grid covering(const Bounds& bounds, double cell);

    std::size_t size() const { return index(0, rows); }
    std::size_t index(int column, int row) const {
        return static_cast<std::size_t>(row) * static_cast<std::size_t>(columns) + static_cast<std::size_t>(column);
    }
    bool contains(int column, int row) const { return column >= 0 && column < columns && row >= 0 && row < rows; }
    Bounds bounds() const { return {west, north - rows * cell, west + columns * cell, north}; }
    Vec2 centreOf(int column, int row) const { return {west + (column + 0.5) * cell, north - (row + 0.5) * cell}; }
    /// Fractional column and row, whole at the centres of cells.
    Vec2 pixelOf(const Vec2& at) const { return {(at.x() - west) / cell - 0.5, (north - at.y()) / cell - 0.5}; }
};

/// Bands of values on a grid, one whole band after another. NaN marks a cell without data.
struct Raster {
    Grid grid;
    int bands = 0;
    std::vector<float> values;

    Raster() = default;
    /// All NaN.
    explicit Raster(const Grid& onGrid, int bandCount = 1);

    std::span<float> band(int number) { return {values.data() + offsetOf(number), grid.size()}; }
    std::span<const float> band(int number) const { return {values.data() + offsetOf(number), grid.size()}; }
    float& at(int column, int row, int number = 0) { return values[offsetOf(number) + grid.index(column, row)]; }
    float at(int column, int row, int number = 0) const { return values[offsetOf(number) + grid.index(column, row)]; }

    /// The cell that contains the place; NaN outside.
    float nearest(const Vec2& place, int number = 0) const;
    /// NaN unless all four neighbours have data.
    float bilinear(const Vec2& place, int number = 0) const;

private:
    std::size_t offsetOf(int number) const { return static_cast<std::size_t>(number) * grid.size(); }
};

}  // namespace cairn
