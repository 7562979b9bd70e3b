#pragma once

#include <functional>

#include "engine/geo/raster.hpp"

namespace cairn {

enum class Interpolation {
    Nearest,  // for classes
    Cubic,    // Catmull-Rom, whose slope is continuous; bilinear beside cells without data
};

/// Fills in, for one row of the output, the source's fractional columns and rows, whole at the centres of its cells.
using RowPixels = std::function<void(int row, std::span<Eigen::Vector2f> pixels)>;

/// Paints `source` over `out`, which has the same bands, wherever the nearest source cell has data.
void paintResampled(const Raster& source, const RowPixels& pixelsOf, Interpolation kernel, Raster& out);

/// The source on another grid; `T_source_grid` takes a place on that grid to the place in the source that it shows.
Raster resampled(const Raster& source, const Grid& grid,
                 const Eigen::Affine2d& T_source_grid = Eigen::Affine2d::Identity());

}  // namespace cairn
