#include "engine/cues/cloud/column_index.hpp"

#include <algorithm>
#include <numeric>

#include "engine/base/statistics.hpp"

namespace cairn {

struct ColumnIndex::Search {
    Eigen::Vector3f place;
    Eigen::Vector2f inColumns;
    float limit;  // the squared distance that a point must beat
    std::span<Neighbour> found;
    std::size_t count = 0;

    void offer(const Entry& entry) {
        const float distance = (entry.position - place).squaredNorm();
        if (distance >= limit) return;
        count = std::min(count + 1, found.size());
        std::size_t at = count - 1;
        for (; at > 0 && found[at - 1].squaredDistance > distance; --at) found[at] = found[at - 1];
        found[at] = {entry.index, distance};
        if (count == found.size()) limit = found.back().squaredDistance;
    }
};

ColumnIndex::ColumnIndex(std::span<const Eigen::Vector3f> points, float side) : side_(side), entries_(points.size()) {
    constexpr float kMostAcross = 1024.0F;
    if (points.empty()) return;
    Eigen::AlignedBox2f box;
    for (const Eigen::Vector3f& point : points) box.extend(point.head<2>());
    corner_ = box.min();
    side_ = std::max(side, box.sizes().maxCoeff() / kMostAcross);
    columns_ = static_cast<int>(box.sizes().x() / side_) + 1;
    rows_ = static_cast<int>(box.sizes().y() / side_) + 1;

    const auto columnOf = [&](const Eigen::Vector3f& point) {
        const Eigen::Vector2i at = ((point.head<2>() - corner_) / side_).cast<int>();
        return static_cast<std::size_t>(std::min(at.y(), rows_ - 1) * columns_ + std::min(at.x(), columns_ - 1));
    };
    starts_.assign(static_cast<std::size_t>(columns_ * rows_) + 1, 0);
    for (const Eigen::Vector3f& point : points) ++starts_[columnOf(point)];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (std::uint32_t i = 0; i < points.size(); ++i) entries_[--starts_[columnOf(points[i])]] = {points[i], i};
    for (std::size_t column = 0; column + 1 < starts_.size(); ++column)
        if (starts_[column + 1] - starts_[column] > 1)
            std::sort(entries_.begin() + starts_[column], entries_.begin() + starts_[column + 1],
                      [](const Entry& a, const Entry& b) { return a.position.z() < b.position.z(); });
}

inline void ColumnIndex::searchColumn(int column, int row, Search& search) const {
    const auto index = static_cast<std::size_t>(row * columns_ + column);
    const Entry* const begin = entries_.data() + starts_[index];
    const Entry* const end = entries_.data() + starts_[index + 1];
    if (begin == end) return;
    const auto gap = [](float at, int cell) {
        return std::max(0.0F, std::abs(at - static_cast<float>(cell) - 0.5F) - 0.5F);
    };
    const float aside =
        square(side_) * (square(gap(search.inColumns.x(), column)) + square(gap(search.inColumns.y(), row)));
    if (aside >= search.limit) return;

    const float z = search.place.z();
    const Entry* const middle =
        end - begin <= 4 ? nullptr
                         : std::partition_point(begin, end, [&](const Entry& entry) { return entry.position.z() < z; });
    if (middle == nullptr) {
        for (const Entry* entry = begin; entry != end; ++entry) search.offer(*entry);
        return;
    }
    const auto near = [&](const Entry* entry) { return aside + square(entry->position.z() - z) < search.limit; };
    for (const Entry* above = middle; above != end && near(above); ++above) search.offer(*above);
    for (const Entry* below = middle; below != begin && near(below - 1); --below) search.offer(below[-1]);
}

std::size_t ColumnIndex::nearest(const Eigen::Vector3f& place, float reach, std::span<Neighbour> found) const {
    Search search{place, (place.head<2>() - corner_) / side_, square(reach), found};
    const Eigen::Array2f at = search.inColumns;
    const Eigen::Array2f extent = Eigen::Array2i(columns_, rows_).cast<float>();
    if (entries_.empty() || !((at > -reach / side_).all() && (at < extent + reach / side_).all())) return 0;

    const auto column = static_cast<int>(std::floor(at.x()));
    const auto row = static_cast<int>(std::floor(at.y()));
    const Eigen::Array2f within = at - Eigen::Array2i(column, row).cast<float>();
    const float toEdge = std::min(within.minCoeff(), 1.0F - within.maxCoeff());
    for (int ring = 0; ring == 0 || square((static_cast<float>(ring - 1) + toEdge) * side_) < search.limit; ++ring)
        for (int y = std::max(row - ring, 0); y <= std::min(row + ring, rows_ - 1); ++y) {
            const int stride = std::abs(y - row) == ring ? 1 : 2 * ring;
            for (int x = column - ring; x <= column + ring; x += stride)
                if (x >= 0 && x < columns_) searchColumn(x, y, search);
        }
    return search.count;
}

}  // namespace cairn
