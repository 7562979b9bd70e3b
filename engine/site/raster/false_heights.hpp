#pragma once

#include "engine/geo/raster.hpp"

// Cells that no ground has: spikes, pits, and the blends that resampling makes of heights and a no-data value.
namespace cairn {

inline constexpr double kHighestOnEarth = 9000.0;
inline constexpr double kLowestOnEarth = -11'000.0;

/// A cell is judged by the cells within so many of it.
inline constexpr int kFalseHeightReach = 3;

struct HeightScreen {
    /// Metres by which a few cells must stand apart from those around them to be false.
    float jump = 0.0F;
    bool onEarth = false;
    /// Cells to drop along each edge of the data, where even slight blends must be feared.
    int rim = 0;
};

/// The indices of the false cells.
std::vector<std::size_t> falseHeightsIn(const Raster& heights, const HeightScreen& screen);

/// Whether many of the cells beside those without data are false.
bool hasBlendedEdge(const Raster& heights, const HeightScreen& screen);

}  // namespace cairn
