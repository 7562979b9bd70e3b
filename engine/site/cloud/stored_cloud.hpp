#pragma once

#include <span>

#include "engine/site/cloud/voxel_prior.hpp"

// The stored cloud: an index, and square tiles of voxels, all attachments of the site.
namespace cairn::cloud {

inline const std::string kIndexName = "cloud/index.json";

/// `info` is as built, with no offset.
std::string encodeIndex(const StoredCloudInfo& info);

/// Tiles are counted east and north of the CRS's origin.
std::string tileName(std::int64_t east, std::int64_t north);
/// x and y run from the tile's south-west corner; z is the height itself.
std::string encodeTile(std::span<const Voxel> voxels, double side);

}  // namespace cairn::cloud
