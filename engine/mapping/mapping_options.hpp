#pragma once

#include <filesystem>
#include <vector>

namespace cairn {

struct MappingOptions {
    /// Each ends in .las, .ply or .tif. NAME.tif holds the top's heights, and NAME-image.tif beside it its colours.
    std::vector<std::filesystem::path> files = {};
    double voxel = 0.25;
    /// The gate: a point is mapped only while tracking, and only if the pose's uncertainty moves it by less than this
    /// (one sigma, in metres).
    double maxSigma = 1.0;
    double range = 40.0;
    int fewestPoints = 2;  // in a voxel; stray returns come alone
    std::size_t voxelsInMemory = 500'000;
};

}  // namespace cairn
