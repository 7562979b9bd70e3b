#include "engine/mapping/voxel_map.hpp"

#include "engine/base/writing.hpp"

#include <algorithm>
#include <utility>

namespace cairn {
namespace {

constexpr int kTileBits = 7;
constexpr std::int64_t kTileVoxels = 1 << kTileBits;

}  // namespace

void VoxelMap::Sums::operator+=(const Sums& other) {
    *this = {offset + other.offset, colour + other.colour, intensity + other.intensity, points + other.points,
             colouredPoints + other.colouredPoints};
}

VoxelMap::VoxelMap(double voxel, std::size_t voxelsInMemory, const std::filesystem::path& neighbour)
    : voxel_(voxel),
      limit_(voxelsInMemory),
      shownAs_(neighbour),
      scratchPath_(StagedPath::file(neighbour)),
      scratch_(scratchPath_.path(), std::ios::binary | std::ios::in | std::ios::out | std::ios::trunc) {
    checkScratch();
    std::filesystem::remove(scratchPath_.path());  // it lives on while open, and a kill leaves nothing behind
}

void VoxelMap::add(const Vec3& place, const ScanPoint& point) {
    constexpr float kEnough = 4096.0F;  // float sums lose their precision beyond this
    if (!(place.array().abs() < 1e9).all()) return;
    const Vec3 corner = (place / voxel_).array().floor();
    const Eigen::Vector3<std::int64_t> cube = corner.cast<std::int64_t>();
    Tile& tile = tiles_[{cube.x() >> kTileBits, cube.y() >> kTileBits}];
    tile.lastUse = ++uses_;
    const auto [entry, fresh] = tile.voxels.try_emplace(
        (cube.z() * kTileVoxels + (cube.y() & (kTileVoxels - 1))) * kTileVoxels + (cube.x() & (kTileVoxels - 1)));
    const float coloured = point.coloured ? 1.0F : 0.0F;
    if (entry->second.points < kEnough)
        entry->second +=
            {(place - corner * voxel_).cast<float>(), coloured * Eigen::Vector3f(point.red, point.green, point.blue),
             std::isfinite(point.intensity) ? point.intensity : 0.0F, 1.0F, coloured};
    if (fresh && ++held_ > limit_) spill();
}

void VoxelMap::spill() {
    std::vector<Tile*> oldestFirst;
    for (auto& [key, tile] : tiles_)
        if (!tile.voxels.empty()) oldestFirst.push_back(&tile);
    std::ranges::sort(oldestFirst, {}, &Tile::lastUse);
    for (Tile* tile : oldestFirst) {
        if (held_ <= limit_ * 7 / 8) break;
        tile->spills.emplace_back(scratch_.seekp(0, std::ios::end).tellp(), tile->voxels.size());
        for (const auto& [cube, sums] : tile->voxels) {
            const Record record{cube, sums};
            scratch_.write(reinterpret_cast<const char*>(&record), sizeof(record));
        }
        held_ -= std::exchange(tile->voxels, {}).size();
    }
    checkScratch();
}

std::vector<VoxelMap::TileKey> VoxelMap::tiles() const {
    std::vector<TileKey> keys;
    for (const auto& [key, tile] : tiles_) keys.push_back(key);
    return keys;
}

Bounds VoxelMap::boundsOf(const TileKey& key) const {
    const auto edge = [&](std::int64_t tiles) { return static_cast<double>(tiles * kTileVoxels) * voxel_; };
    return {edge(key.first), edge(key.second), edge(key.first + 1), edge(key.second + 1)};
}

std::vector<CloudPoint> VoxelMap::read(const TileKey& key, int fewestPoints) {
    const Tile& tile = tiles_.at(key);
    std::map<std::int64_t, Sums> merged(tile.voxels.begin(), tile.voxels.end());
    for (const auto& [start, count] : tile.spills) {
        std::vector<Record> records(count);
        scratch_.seekg(start).read(reinterpret_cast<char*>(records.data()),
                                   static_cast<std::streamsize>(count * sizeof(Record)));
        checkScratch();
        for (const Record& record : records) merged[record.cube] += record.sums;
    }
    const Bounds bounds = boundsOf(key);
    std::vector<CloudPoint> points;
    for (const auto& [cube, sums] : merged) {
        if (sums.points < static_cast<float>(fewestPoints)) continue;
        const Eigen::Vector3<std::int64_t> within(cube & (kTileVoxels - 1), cube >> kTileBits & (kTileVoxels - 1),
                                                  cube >> 2 * kTileBits);
        const Eigen::Vector3<std::uint16_t> colour =
            (sums.colour * 257.0F / std::max(sums.colouredPoints, 1.0F)).cast<std::uint16_t>();
        points.push_back({.position = Vec3(bounds.west, bounds.south, 0.0) + within.cast<double>() * voxel_ +
                                      (sums.offset / sums.points).cast<double>(),
                          .intensity = sums.intensity / sums.points,
                          .red = colour[0],
                          .green = colour[1],
                          .blue = colour[2]});
    }
    return points;
}

void VoxelMap::checkScratch() const {
    if (!scratch_) throw writeError(shownAs_, errno);
}

}  // namespace cairn
