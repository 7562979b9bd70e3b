#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/geo/pose.hpp"

namespace cairn {

/// Finds near points in a cloud that is much wider than tall. It keeps them in vertical columns, each sorted by height,
/// which is quicker to build and to search than a tree.
class ColumnIndex {
public:
    struct Neighbour {
        std::uint32_t index = 0;  // into the points given
        float squaredDistance = 0.0F;
    };

    /// The points must be finite. `side` is that of a column, best near the usual distance to the neighbours sought.
    ColumnIndex(std::span<const Eigen::Vector3f> points, float side);

    /// Fills `found`, nearest first, with points within `reach`, and returns how many.
    std::size_t nearest(const Eigen::Vector3f& place, float reach, std::span<Neighbour> found) const;

private:
    struct Entry {
        Eigen::Vector3f position;
        std::uint32_t index;
    };

    /// Puts the points within `radius` at the front of `candidates`, and returns how many.
    std::size_t gather(const Eigen::Vector3f& place, float radius, std::vector<std::uint64_t>& candidates) const;

    Eigen::Vector2f corner_ = Eigen::Vector2f::Zero();
    float side_;
    int columns_ = 0;
    int rows_ = 0;
    std::vector<std::uint32_t> starts_;
    std::vector<Entry> entries_;
};

}  // namespace cairn
