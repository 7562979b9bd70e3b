#pragma once

#include <span>

#include "engine/site/cloud/point_blocks.hpp"

namespace cairn::cloud {

/// Decides the footing of the points that have none, with the simple morphological filter of Pingel, Clarke and
/// McBride.
void findGround(std::span<BlockPoint> points, const Grid& grid);

/// The bands of rasterise(): ground, surface, and then those of BlockPoint::levels.
enum BlockBand { kGroundBand, kSurfaceBand, kFirstLevelBand, kBlockBands = kFirstLevelBand + 5 };

/// Small gaps between points are closed, and so is the ground beneath whatever hides it; larger voids stay NaN.
Raster rasterise(std::span<const BlockPoint> points, const Grid& grid);

}  // namespace cairn::cloud
