#pragma once

#include "engine/base/random.hpp"
#include "engine/cues/cloud/relief_model.hpp"
#include "engine/cues/contact/contact_kernel.hpp"
#include "engine/cues/image/correlation.hpp"
#include "engine/cues/pose_set.hpp"

namespace cairn::test {

/// Rolling ground far from the origin, with a hole in it, and a vehicle that has seen it from `truth`.
struct ScoringFixture {
    Pose2 truth{500100.0, 6000100.0, 0.7};
    Raster ground{Grid::covering(Bounds::around(truth.position(), 80.0), 1.0)};
    PoseSet poses;

    ScoringFixture(std::size_t count, double sigma) {
        for (int row = 0; row < ground.grid.rows; ++row) {
            for (int column = 0; column < ground.grid.columns; ++column) {
                const double height =
                    300.0 + std::sin(0.21 * column + 0.002 * row * row) + std::cos(0.17 * row + std::sin(0.1 * column));
                if (std::hypot(column - 100, row - 60) > 4.0) ground.at(column, row) = static_cast<float>(height);
            }
        }
        Random random(1);
        poses.origin = truth.position();
        poses.add(truth);
        while (poses.size() < count)
            poses.add({truth.x + random.normal(sigma), truth.y + random.normal(sigma), truth.yaw + random.normal(0.2)});
    }

    MapWindow window() const { return {ground, 0, poses.origin}; }

    /// The ground in the level frame, as an IMU that is tilted by `tilt` would have it.
    std::vector<Eigen::Vector3f> cloud(double tilt = 0.0) const {
        std::vector<Eigen::Vector3f> points;
        for (int ahead = -25; ahead <= 25; ++ahead) {
            for (int left = -25; left <= 25; ++left) {
                const double z = ground.bilinear(truth * Vec2(ahead, left)) - 300.0 + tilt * ahead;
                if (!std::isnan(z)) points.emplace_back(Vec3(ahead, left, z).cast<float>());
            }
        }
        return points;
    }

    ReliefModel relief(double tilt = 0.0) const {
        return reliefModelOf(cloud(tilt), {28.0F, 1.6F, 14.0F, 0.25F, 0.03F, 60.0F});
    }

    Template picture() const {
        Template samples;
        for (const Eigen::Vector3f& point : cloud())
            if (point.head<2>().norm() < 6.0F) samples.add(point.x(), point.y(), 1.0F, point.z());
        samples.normalise(0.0F);
        return samples;
    }

    static ContactModel contact() {
        ContactModel model{
            {}, {}, {TiltTest{0.02F, 1.0F, 0.6F, 2500.0F, 1.0F}, TiltTest{-0.05F, 1.0F, 0.6F, 1500.0F, 0.5F}}};
        for (std::size_t i = 0; i < model.contacts.size(); ++i) {
            const Eigen::Vector2f corner(i % 2 == 0 ? 0.5F : -0.5F, i % 4 < 2 ? 0.6F : -0.6F);
            model.contacts[i] = corner - Eigen::Vector2f(i < 4 ? 0.0F : 1.0F, 0.0F);
            model.gains[i] = corner.cwiseInverse() * (i < 4 ? 0.25F : -0.14F);
        }
        return model;
    }
};

}  // namespace cairn::test
