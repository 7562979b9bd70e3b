#pragma once

#include <array>
#include <cstdint>

#include "engine/site/site.hpp"

namespace cairn {

enum class VoxelKind : std::uint8_t {
    Ground,
    Top,   // a roof, a canopy, or whatever else stands above the ground
    Wall,  // the side of such a thing
};

struct Voxel {
    Eigen::Vector3f position = Eigen::Vector3f::Zero();  // from the prior's origin
    Eigen::Vector3f normal = Eigen::Vector3f::UnitZ();   // never points down
    float roughness = 0.0F;                              // metres: how far its neighbours stray from its plane
    std::array<std::uint8_t, 3> colour{};                // black where the cloud had none, or there is no cloud
    VoxelKind kind = VoxelKind::Ground;
};

/// The shape of part of a site, with its alignment applied.
struct VoxelPrior {
    Vec3 origin = Vec3::Zero();  // in the site's CRS
    double spacing = 1.0;        // between neighbouring voxels
    std::vector<Voxel> voxels;

    /// The voxels within `window`: of the stored cloud where that has any, elsewhere derived from the ground and
    /// surface layers, with the walls between them filled in. Empty where the site has no heights.
    static VoxelPrior read(const Site& site, const Bounds& window);
    /// Those of the stored cloud alone.
    static VoxelPrior readStored(const Site& site, const Bounds& window);
};

struct StoredCloudInfo {
    std::string followedLayer;
    double voxel = 0.0;
    double tile = 0.0;           // the side of a tile
    double groundDensity = 0.0;  // ground voxels to the square metre, where there are any
    std::uint64_t voxels = 0;
    Bounds bounds;  // these two with the followed layer's offset applied
    Vec3 offset = Vec3::Zero();
};

/// Empty when the site was built from no cloud.
std::optional<StoredCloudInfo> storedCloudInfo(const Site& site);

/// The ground that an attachment covers, if it is a tile of the stored cloud. A crop may leave any such tile out.
std::optional<Bounds> storedCloudTileBounds(const StoredCloudInfo& info, const std::string& attachmentName);

}  // namespace cairn
