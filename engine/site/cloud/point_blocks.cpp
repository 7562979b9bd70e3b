#include "engine/site/cloud/point_blocks.hpp"

#include <fmt/format.h>

#include <fstream>

#include "engine/base/error.hpp"
#include "engine/base/staging.hpp"

namespace cairn::cloud {
namespace {

constexpr double kMargin = 32.0;  // metres: nearly the width of the ground filter's widest window
constexpr std::size_t kMostWaiting = 2'000'000;
constexpr std::size_t kMostInBlock = 6'000'000;

/// Keeps the highest point of each footing in each cube, and widens the cubes until half the room is free.
void thin(std::vector<BlockPoint>& points, float& side) {
    const auto cube = [&](const BlockPoint& point) { return std::pair(cubeOf(point.position, side), point.footing); };
    for (;; side *= 1.5F) {
        std::ranges::sort(points, {},
                          [&](const BlockPoint& point) { return std::pair(cube(point), -point.position.z()); });
        points.erase(std::ranges::unique(points, {}, cube).begin(), points.end());
        if (points.size() <= kMostInBlock / 2) return;
    }
}

}  // namespace

PointBlocks::PointBlocks(std::filesystem::path folder, double cell)
    : folder_(std::move(folder)),
      cell_(cell),
      marginCells_(static_cast<int>(std::clamp(kMargin / cell, 16.0, kCells / 2.0))) {}

Grid PointBlocks::localGrid() const {
    const int cells = kCells + 2 * marginCells_;
    return {-marginCells_ * cell_, (kCells + marginCells_) * cell_, cell_, cells, cells};
}

void PointBlocks::add(const Vec2& place, BlockPoint point) {
    const double margin = marginCells_ * cell_;
    const auto block = [&](double along) { return static_cast<std::int64_t>(std::floor(along / side())); };
    for (std::int64_t east = block(place.x() - margin); east <= block(place.x() + margin); ++east)
        for (std::int64_t north = block(place.y() - margin); north <= block(place.y() + margin); ++north) {
            point.position.head<2>() = (place - cornerOf({east, north})).cast<float>();
            waiting_[{east, north}].push_back(point);
            ++waitingPoints_;
        }
    if (waitingPoints_ >= kMostWaiting) flush();
}

std::vector<BlockKey> PointBlocks::finish() {
    flush();
    std::vector<BlockKey> keys;
    for (const auto& [key, points] : waiting_) keys.push_back(key);
    return keys;
}

std::vector<BlockPoint> PointBlocks::take(const BlockKey& key) const {
    std::size_t left = std::filesystem::file_size(pathOf(key)) / sizeof(BlockPoint);
    std::ifstream in(pathOf(key), std::ios::binary);
    std::vector<BlockPoint> points;
    for (float side = 0.05F; left > 0;) {
        if (points.size() == kMostInBlock) thin(points, side);
        const std::size_t count = std::min(left, kMostInBlock - points.size());
        points.resize(points.size() + count);
        if (!in.read(reinterpret_cast<char*>(&points[points.size() - count]),
                     static_cast<std::streamsize>(count * sizeof(BlockPoint))))
            throw Error(pathOf(key).string(), "cannot be read back", "check the disk and build again");
        left -= count;
    }
    std::filesystem::remove(pathOf(key));
    return points;
}

std::filesystem::path PointBlocks::pathOf(const BlockKey& key) const {
    return folder_ / fmt::format("{}_{}.points", key.first, key.second);
}

void PointBlocks::flush() {
    for (auto& [key, points] : waiting_) {
        if (points.empty()) continue;
        std::ofstream out(pathOf(key), std::ios::binary | std::ios::app);
        out.write(reinterpret_cast<const char*>(points.data()),
                  static_cast<std::streamsize>(points.size() * sizeof(BlockPoint)));
        out.close();
        if (!out)
            throw Error(withoutStaging(folder_).string(),
                        "cannot hold the sorted points (" + std::generic_category().message(errno) + ")",
                        "free some disk space: about 40 bytes a point");
        points = std::vector<BlockPoint>();
    }
    waitingPoints_ = 0;
}

}  // namespace cairn::cloud
