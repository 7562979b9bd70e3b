#pragma once

#include "engine/base/progress.hpp"
#include "engine/site/raster/raster_file.hpp"

namespace cairn {

/// Joins images of one band each, on one grid, into one image. What each band is comes from SourceFile::bands, from
/// its own tag, or from a name such as Sentinel-2's and Landsat's. Other images pass through, in their order.
std::vector<RasterFile> withBandsStacked(std::vector<RasterFile> images, const Progress& progress);

}  // namespace cairn
