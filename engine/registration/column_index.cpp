#include "engine/registration/column_index.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

/// The bits of a squared distance above those of an index, so that candidates sort as integers.
using Candidate = std::uint64_t;

ColumnIndex::Neighbour neighbourOf(Candidate candidate) {
    return {static_cast<std::uint32_t>(candidate), std::bit_cast<float>(static_cast<std::uint32_t>(candidate >> 32U))};
}

/// Among so few, counting each one's rank is quicker than a sort, whose branches cannot be foreseen.
std::size_t keepNearest(std::span<Candidate> candidates, std::span<ColumnIndex::Neighbour> found) {
    constexpr std::size_t kMostToRank = 32;
    const std::size_t count = std::min(candidates.size(), found.size());
    if (count == 1) {
        found[0] = neighbourOf(std::ranges::min(candidates));
        return count;
    }
    if (candidates.size() > std::max(count, kMostToRank)) {
        std::ranges::nth_element(candidates, candidates.begin() + static_cast<std::ptrdiff_t>(count));
        candidates = candidates.first(count);
    }
    for (const Candidate candidate : candidates) {
        std::size_t rank = 0;
        for (const Candidate other : candidates) rank += other < candidate ? 1 : 0;
        if (rank < count) found[rank] = neighbourOf(candidate);
    }
    return count;
}

}  // namespace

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

std::size_t ColumnIndex::gather(const Eigen::Vector3f& place, float radius, std::vector<Candidate>& candidates) const {
    constexpr std::uint32_t kMostToScan = 48;
    const Eigen::Array2f at = (place.head<2>() - corner_) / side_;
    const Eigen::Array2f last = Eigen::Array2i(columns_ - 1, rows_ - 1).cast<float>();
    const Eigen::Array2i from = (at - radius / side_).max(0.0F).min(last).cast<int>();
    const Eigen::Array2i to = (at + radius / side_).max(0.0F).min(last).cast<int>();

    std::size_t count = 0;
    const auto scan = [&](const Entry* entry, const Entry* end) {
        if (const auto most = count + static_cast<std::size_t>(end - entry); candidates.size() < most)
            candidates.resize(most);
        for (; entry != end; ++entry) {
            const float distance = (entry->position - place).squaredNorm();
            candidates[count] = Candidate{std::bit_cast<std::uint32_t>(distance)} << 32U | entry->index;
            count += distance < square(radius) ? 1 : 0;
        }
    };
    for (int row = from.y(); row <= to.y(); ++row) {
        const std::uint32_t* const starts = &starts_[static_cast<std::size_t>(row * columns_)];
        if (starts[to.x() + 1] - starts[from.x()] <= kMostToScan) {
            scan(entries_.data() + starts[from.x()], entries_.data() + starts[to.x() + 1]);
            continue;
        }
        for (int column = from.x(); column <= to.x(); ++column) {
            const Entry* const end = entries_.data() + starts[column + 1];
            const auto firstAbove = [&](const Entry* begin, float z) {
                return std::partition_point(begin, end, [&](const Entry& entry) { return entry.position.z() < z; });
            };
            const Entry* const lowest = firstAbove(entries_.data() + starts[column], place.z() - radius);
            scan(lowest, firstAbove(lowest, place.z() + radius));
        }
    }
    return count;
}

std::size_t ColumnIndex::nearest(const Eigen::Vector3f& place, float reach, std::span<Neighbour> found) const {
    if (entries_.empty() || !place.allFinite()) return 0;
    thread_local std::vector<Candidate> candidates;
    for (float radius = found.size() == 1 ? 0.6F * side_ : side_;; radius *= 1.75F) {
        const std::size_t count = gather(place, std::min(radius, reach), candidates);
        if (count >= found.size() || !(radius < reach)) return keepNearest(std::span(candidates).first(count), found);
    }
}

}  // namespace cairn
