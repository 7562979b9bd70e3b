#pragma once

#include "engine/base/random.hpp"
#include "engine/sim/motion.hpp"
#include "engine/sim/surroundings.hpp"

namespace cairn {

/// A spinning lidar with a non-repeating pattern, whose points a camera has coloured.
class SimulatedLidar {
public:
    static constexpr Time kSweep = 100 * kMillisecond;

    SimulatedLidar(const World& world, const Pose3& T_body_lidar, std::uint64_t seed);

    /// The sweep that begins at `time`, skewed by the motion during it.
    Scan scan(const Motion& motion, Time time);

private:
    /// What stands in one cell of the window.
    struct Column {
        float ground = 0.0F;
        float underside = 0.0F;  // of a tree's crown; rays pass beneath it
        float top = 0.0F;
    };

    void readWindow();
    std::optional<double> rangeAlong(const Vec3& origin, const Vec3& direction);
    void colour(ScanPoint& point, const Vec2& place, float exposure);

    Surroundings surroundings_;
    Pose3 T_body_lidar_;
    Random random_;
    Grid grid_;
    std::vector<Column> columns_;
    Raster image_;
    std::array<int, 3> colourBands_{};
    std::optional<int> nirBand_;
};

}  // namespace cairn
