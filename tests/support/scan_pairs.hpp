#pragma once

#include <fstream>

#include "engine/base/random.hpp"
#include "engine/io/cloud/cloud_reader.hpp"

namespace cairn::test {

/// Two real lidar scans, and the transform between them that their publishers give.
struct ScanPair {
    std::vector<Eigen::Vector3f> source;
    std::vector<Eigen::Vector3f> target;
    Pose3 T_target_source = Pose3::Identity();

    static constexpr std::array<std::array<const char*, 4>, 3> kFiles{
        {{"small_gicp_pair", "source.ply", "target.ply", "T_target_source.txt"},
         {"fast_gicp_pair", "251371071.pcd", "251370668.pcd", "relative.txt"},
         {"libpointmatcher_car", "car_cloud401.csv", "car_cloud400.csv", "T_400_401.txt"}}};

    static ScanPair read(const std::filesystem::path& shared, std::size_t number) {
        const std::filesystem::path folder = shared / "data/logs/scans" / kFiles[number][0];
        const auto returnsIn = [&](const char* name) {
            std::vector<Eigen::Vector3f> returns;
            for (const CloudPoint& point : readCloud(folder / name))
                if (!point.position.isZero()) returns.emplace_back(point.position.cast<float>());
            return returns;
        };
        ScanPair pair{returnsIn(kFiles[number][1]), returnsIn(kFiles[number][2])};
        std::ifstream matrix(folder / kFiles[number][3]);
        for (int i = 0; i < 12; ++i) matrix >> pair.T_target_source(i / 4, i % 4);
        return pair;
    }

    /// One scan dealt at random into two, of which the source is moved by some decimetres and degrees.
    static ScanPair halvesOf(const std::vector<Eigen::Vector3f>& scan, Random& random) {
        ScanPair pair;
        const Vec3 shift{random.normal(0.2), random.normal(0.2), random.normal(0.05)};
        pair.T_target_source = poseFromXyzRpy(shift, {random.normal(0.01), random.normal(0.01), random.normal(0.03)});
        const Eigen::Isometry3f T_source_target(pair.T_target_source.inverse().matrix().cast<float>());
        for (const Eigen::Vector3f& point : scan) {
            if (random.uniform() < 0.5)
                pair.source.emplace_back(T_source_target * point);
            else
                pair.target.push_back(point);
        }
        return pair;
    }
};

/// Metres and degrees.
inline Vec2 poseError(const Pose3& found, const Pose3& truth) {
    const Eigen::AngleAxisd turn(Mat3(found.linear() * truth.linear().transpose()));
    return {(found.translation() - truth.translation()).norm(), degrees(turn.angle())};
}

}  // namespace cairn::test
