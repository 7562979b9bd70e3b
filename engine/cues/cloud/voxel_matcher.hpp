#pragma once

#include <memory>
#include <optional>
#include <span>

#include "engine/site/site.hpp"

namespace cairn {

struct VoxelMatch {
    Pose2 T_map_body;
    /// East, north, yaw, with height and tilt marginalised, and scaled for errors that neighbouring points share.
    /// It is singular along a direction that the terrain does not fix; there the guess is returned unchanged.
    Mat3 information = Mat3::Zero();
    double score = 0.0;          // from 0 to 1: how well the points that lie over the map fit it
    double verticalShare = 0.0;  // of the matched points, those on walls, trunks and steep banks
    double height = 0.0;         // of the body origin
    Vec2 tilt = Vec2::Zero();    // the roll and pitch that were added to the level frame
};

/// Registers scans against a site's voxel prior, of which it keeps the tiles last used. For one thread at a time.
class VoxelMatcher {
public:
    explicit VoxelMatcher(Site site);
    ~VoxelMatcher();

    /// The guess may be `doubt` metres off, up to about four: NDT brings a far one within the reach of ICP. The height
    /// is found here. Empty when too few points meet the map.
    std::optional<VoxelMatch> refine(std::span<const Eigen::Vector3f> cloudInLevelFrame, const Pose2& guess,
                                     double doubt = 0.0);

private:
    class Tiles;
    std::unique_ptr<Tiles> tiles_;
};

}  // namespace cairn
