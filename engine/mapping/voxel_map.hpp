#pragma once

#include <fstream>
#include <map>
#include <unordered_map>

#include "engine/base/files.hpp"
#include "engine/geo/bounds.hpp"
#include "engine/io/cloud/cloud_reader.hpp"
#include "engine/sensors/measurement.hpp"

namespace cairn {

/// The mean place and colour of the points in each cube, in square tiles. Those tiles that have gone unseen the longest
/// move to a scratch file, so that memory does not grow with the drive.
class VoxelMap {
public:
    using TileKey = std::pair<std::int64_t, std::int64_t>;

    /// The scratch file is made beside `neighbour`, and removed with the map.
    VoxelMap(double voxel, std::size_t voxelsInMemory, const std::filesystem::path& neighbour);

    void add(const Vec3& place, const ScanPoint& point);
    std::size_t voxelsInMemory() const { return held_; }

    std::vector<TileKey> tiles() const;
    Bounds boundsOf(const TileKey& key) const;
    /// One point, with 16-bit colour, for each voxel that at least `fewestPoints` fell in; in a fixed order.
    std::vector<CloudPoint> read(const TileKey& key, int fewestPoints);

private:
    struct Sums {
        Eigen::Vector3f offset = Eigen::Vector3f::Zero();  // from the cube's corner
        Eigen::Vector3f colour = Eigen::Vector3f::Zero();
        float intensity = 0.0F;
        float points = 0.0F;
        float colouredPoints = 0.0F;

        void operator+=(const Sums& other);
    };
    struct Record {
        std::int64_t cube;
        Sums sums;
    };
    struct Tile {
        std::unordered_map<std::int64_t, Sums> voxels;
        std::vector<std::pair<std::streamoff, std::size_t>> spills;  // where in the scratch file, and how many
        std::uint64_t lastUse = 0;
    };

    void spill();
    void checkScratch() const;

    double voxel_;
    std::size_t limit_;
    std::filesystem::path shownAs_;
    StagedPath scratchPath_;
    std::fstream scratch_;
    std::map<TileKey, Tile> tiles_;
    std::size_t held_ = 0;
    std::uint64_t uses_ = 0;
};

}  // namespace cairn
