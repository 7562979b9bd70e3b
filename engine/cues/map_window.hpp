#pragma once

#include <limits>

#include "engine/cues/cue.hpp"
#include "engine/geo/raster.hpp"

namespace cairn {

/// One band of a raster, addressed in floats from a nearby origin. The raster must outlive it.
struct MapWindow {
    const float* values;
    int columns;
    int rows;
    float cellsPerMetre;
    float columnAtOrigin;
    float rowAtOrigin;

    MapWindow(const Raster& raster, int band, const Vec2& origin)
        : values(raster.band(band).data()),
          columns(raster.grid.columns),
          rows(raster.grid.rows),
          cellsPerMetre(static_cast<float>(1.0 / raster.grid.cell)),
          columnAtOrigin(static_cast<float>(raster.grid.pixelOf(origin).x())),
          rowAtOrigin(static_cast<float>(raster.grid.pixelOf(origin).y())) {}

    /// Bilinear; NaN outside and beside gaps. map_window_simd.hpp does the same for a vector of places.
    float sample(float x, float y) const {
        const float column = columnAtOrigin + x * cellsPerMetre;
        const float row = rowAtOrigin - y * cellsPerMetre;
        if (!(column >= 0.0F && column < static_cast<float>(columns - 1) && row >= 0.0F &&
              row < static_cast<float>(rows - 1)))
            return std::numeric_limits<float>::quiet_NaN();
        const float* corner = values + static_cast<std::ptrdiff_t>(row) * columns + static_cast<std::ptrdiff_t>(column);
        const float across = column - std::floor(column);
        const float upper = corner[0] + across * (corner[1] - corner[0]);
        const float lower = corner[columns] + across * (corner[columns + 1] - corner[columns]);
        return upper + (row - std::floor(row)) * (lower - upper);
    }

    /// At a point fixed to one pose of a batch that has this window's origin.
    float sample(const PoseBatch& poses, std::size_t i, float ahead, float left) const {
        return sample(poses.x[i] + poses.cosYaw[i] * ahead - poses.sinYaw[i] * left,
                      poses.y[i] + poses.sinYaw[i] * ahead + poses.cosYaw[i] * left);
    }
};

}  // namespace cairn
