#pragma once

#include "engine/site/cloud/point_blocks.hpp"

namespace cairn::cloud {

/// Keeps the rasters of blocks on disk, and gives them back cut to any tile.
class RasterSpool {
public:
    RasterSpool(std::filesystem::path folder, const PointBlocks& blocks)
        : folder_(std::move(folder)), blocks_(blocks) {}

    /// `raster` is on the blocks' local grid; its margin is left out.
    void put(const BlockKey& key, const Raster& raster, const std::vector<int>& bands) const;
    /// `tile` is in the site's frame, with the blocks' cell and its edges on multiples of that.
    Raster read(const Grid& tile, const std::vector<int>& bands) const;

private:
    std::filesystem::path pathOf(const BlockKey& key, int band) const;

    std::filesystem::path folder_;
    const PointBlocks& blocks_;
};

}  // namespace cairn::cloud
