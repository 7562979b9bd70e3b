#pragma once

#include <span>

#include "engine/site/cloud/point_blocks.hpp"
#include "engine/site/cloud/voxel_prior.hpp"

namespace cairn::cloud {

/// Drops the points, other than known ground, that have fewer than two others within `radius`. Keeps the order.
void removeOutliers(std::vector<BlockPoint>& points, double radius);

/// One voxel for the ground in each cube of side `size`, and one for the rest, with normals from their neighbours.
std::vector<Voxel> voxelise(std::span<const BlockPoint> points, double size);

}  // namespace cairn::cloud
