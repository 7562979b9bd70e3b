#pragma once

#include <array>
#include <deque>
#include <vector>

#include "engine/observe/observation.hpp"
#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Keeps a rolling view from above of what the lidars have seen, in the local frame.
class PatchBuilder {
public:
    PatchBuilder();

    /// The scan's points are in the local frame; `body` is where the vehicle stood, after `travelled` metres.
    void add(const Scan& scan, const Vec3& body, double travelled);
    /// Null when nothing has been seen lately.
    std::shared_ptr<const Patch> patchAround(const Pose3& T_local_body, double travelled) const;
    void clear();

private:
    static constexpr int kSide = 96;  // cells; the grid wraps round as the vehicle moves

    struct Cell {
        int column = 0;
        int row = 0;
        double seenAfter = -1e9;  // metres of travel
        float weight = 0.0F;
        float colourWeight = 0.0F;
        float low = 0.0F;
        float high = 0.0F;
        Eigen::Vector2f place = Eigen::Vector2f::Zero();  // weighted sums; the place is from the cell's corner
        Eigen::Vector3f colour = Eigen::Vector3f::Zero();
        float nir = 0.0F;
        float intensity = 0.0F;
    };

    struct Sweep {
        double travelled;
        std::vector<Eigen::Vector3f> points;
    };

    static std::size_t slotOf(int column, int row);
    void addPoint(const ScanPoint& point, double travelled);
    const Cell* recentCell(int column, int row, double travelled) const;
    PatchCell describe(const Cell& cell, const Pose2& T_level_local, double bodyHeight, double travelled) const;
    std::vector<Eigen::Vector3f> thinnedCloud(const Pose2& T_level_local, double bodyHeight) const;

    std::vector<Cell> cells_;
    std::deque<Sweep> sweeps_;
    std::vector<double> usedAfter_;  // for each lidar, the travel at its last scan that was used
    bool hasNir_ = false;
    bool hasIntensity_ = false;
};

}  // namespace cairn
