#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <vector>

#include "engine/geo/raster.hpp"

namespace cairn::cloud {

enum class Footing : std::uint8_t { Unknown, Ground, Above };

/// A point in metres, with x and y from the south-west corner of its block.
struct BlockPoint {
    Eigen::Vector3f position = Eigen::Vector3f::Zero();
    std::array<std::uint8_t, 5> levels{};  // red, green, blue, nir and intensity from 1 to 255; 0 where absent
    Footing footing = Footing::Unknown;
};

/// Blocks east and north of the CRS's origin.
using BlockKey = std::pair<std::int64_t, std::int64_t>;

/// Sorts a stream of points into square blocks on disk, so that one block at a time fits in memory. Each block also
/// gets the points in a margin around it, so that filters leave no seams.
class PointBlocks {
public:
    static constexpr int kCells = 512;  // along a block's side

    PointBlocks(std::filesystem::path folder, double cell);

    double cell() const { return cell_; }
    double side() const { return kCells * cell_; }
    int marginCells() const { return marginCells_; }
    Vec2 cornerOf(const BlockKey& key) const {
        return side() * Vec2(static_cast<double>(key.first), static_cast<double>(key.second));
    }
    /// The cells of a block and its margin, in the block's own frame.
    Grid localGrid() const;

    void add(const Vec2& place, BlockPoint point);
    /// Ends the adding.
    std::vector<BlockKey> finish();
    /// Removes the block from the disk. One of many millions of points is thinned evenly.
    std::vector<BlockPoint> take(const BlockKey& key) const;

private:
    std::filesystem::path pathOf(const BlockKey& key) const;
    void flush();

    std::filesystem::path folder_;
    double cell_;
    int marginCells_;
    std::map<BlockKey, std::vector<BlockPoint>> waiting_;
    std::size_t waitingPoints_ = 0;
};

/// A key that the points of one cube share, for points within a million cubes of each other.
inline std::uint64_t cubeOf(const Eigen::Vector3f& position, float side) {
    const auto bits = [&](int axis) {
        return static_cast<std::uint64_t>(static_cast<std::int64_t>(std::floor(position[axis] / side))) & 0xFFFFFU;
    };
    return bits(0) << 40U | bits(1) << 20U | bits(2);
}

}  // namespace cairn::cloud
