#include "engine/site/cloud/stray_points.hpp"

#include <map>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr double kLeastGap = 25.0;  // metres

/// Of nearly all the different places in the sample. Invalid returns pile up in one place, and so count once.
Bounds coreOf(std::vector<Vec2> sample) {
    constexpr double kTail = 0.02;
    std::ranges::sort(sample, {}, [](const Vec2& place) { return std::pair(place.x(), place.y()); });
    sample.erase(std::unique(sample.begin(), sample.end()), sample.end());
    std::vector<double> x;
    std::vector<double> y;
    for (const Vec2& place : sample) {
        x.push_back(place.x());
        y.push_back(place.y());
    }
    return {quantile(x, kTail), quantile(y, kTail), quantile(x, 1.0 - kTail), quantile(y, 1.0 - kTail)};
}

struct Cluster {
    Eigen::AlignedBox3d box;
    std::uint64_t points = 0;

    void add(const Cluster& other) {
        box.extend(other.box);
        points += other.points;
    }
};

}  // namespace

std::uint64_t leaveOutStrays(const std::filesystem::path& path, double metresPerUnit, CloudSummary& summary,
                             const Progress& progress) {
    constexpr std::size_t kFewestToJudge = 100;
    if (summary.sample.size() < kFewestToJudge) return 0;
    const Bounds core = coreOf(summary.sample);
    const double gap = std::max(kLeastGap / metresPerUnit, std::max(core.width(), core.height()) / 2.0);
    const Bounds near = core.grown(gap);
    const Bounds& all = summary.bounds;
    if (near.contains({all.west, all.south}) && near.contains({all.east, all.north})) return 0;

    Cluster kept;
    std::map<std::pair<double, double>, Cluster> far;  // by squares as wide as the gap
    const std::unique_ptr<CloudReader> reader = CloudReader::open(path);
    for (std::vector<CloudPoint> points; reader->read(points);) {
        progress.step("Looking for stray points in " + path.filename().string(), reader->fractionRead());
        for (const CloudPoint& point : points) {
            const Vec3& at = point.position;
            const std::uint8_t kind = point.classification;
            if (near.contains(at.head<2>()))
                kept.add({{at, at}, 1});
            else if (!point.withheld && kind != asprs::kLowNoise && kind != asprs::kHighNoise)
                far[{std::floor(at.x() / gap), std::floor(at.y() / gap)}].add({{at, at}, 1});
        }
    }
    const std::uint64_t fewestOfAPlace = std::clamp<std::uint64_t>(summary.points / 1000, 16, 1000);
    for (const auto& [square, cluster] : far)
        if (cluster.points >= fewestOfAPlace && cluster.box.sizes().head<2>().norm() * metresPerUnit > 1.0)
            kept.add(cluster);
    if (kept.points == 0) return 0;

    summary.bounds = {kept.box.min().x(), kept.box.min().y(), kept.box.max().x(), kept.box.max().y()};
    summary.lowest = kept.box.min().z();
    summary.highest = kept.box.max().z();
    std::erase_if(summary.sample, [&](const Vec2& place) { return !summary.bounds.contains(place); });
    return summary.points - kept.points;
}

}  // namespace cairn
