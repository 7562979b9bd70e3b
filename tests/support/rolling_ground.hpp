#pragma once

#include "engine/base/random.hpp"
#include "engine/cues/contact/sve.hpp"

namespace cairn::test {

/// 24 m square of smooth slopes of up to 20 degrees, far from the CRS's origin, as a raster and as a cloud.
struct RollingGround {
    static inline const Vec3 kOrigin{512000.0, 5120000.0, 900.0};
    static constexpr double kReach = 12.0;

    static double heightAt(const Vec2& at) {
        return 0.15 * at.x() + 0.6 * std::sin(at.x() / 3.0) * std::cos(at.y() / 2.5);
    }

    static Raster raster() {
        Raster heights(Grid::covering(Bounds::around(kOrigin.head<2>(), kReach), 0.1));
        for (int row = 0; row < heights.grid.rows; ++row)
            for (int column = 0; column < heights.grid.columns; ++column)
                heights.at(column, row) =
                    static_cast<float>(kOrigin.z() + heightAt(heights.grid.centreOf(column, row) - kOrigin.head<2>()));
        return heights;
    }

    static std::vector<Eigen::Vector3f> points(double spacing) {
        Random random(1);
        std::vector<Eigen::Vector3f> cloud;
        for (double x = -kReach; x < kReach; x += spacing)
            for (double y = -kReach; y < kReach; y += spacing) {
                const Vec2 at = Vec2(x, y) + spacing * Vec2(random.uniform(-0.2, 0.2), random.uniform(-0.2, 0.2));
                cloud.emplace_back(Vec3(at.x(), at.y(), heightAt(at)).cast<float>());
            }
        return cloud;
    }

    static std::vector<Pose2> poses(std::size_t count) {
        Random random(2);
        std::vector<Pose2> all(count);
        for (Pose2& pose : all)
            pose = {kOrigin.x() + random.uniform(-9.0, 9.0), kOrigin.y() + random.uniform(-9.0, 9.0),
                    random.uniform(-kPi, kPi)};
        return all;
    }
};

/// Height in metres, roll and pitch in degrees.
inline Vec3 stanceError(const Stance& found, const Stance& truth) {
    return {found.z - truth.z, degrees(found.roll - truth.roll), degrees(found.pitch - truth.pitch)};
}

}  // namespace cairn::test
