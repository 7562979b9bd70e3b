#include "engine/calibration/checks/lidar_check.hpp"

#include <fmt/format.h>

#include "engine/base/statistics.hpp"
#include "engine/calibration/square_mount.hpp"

namespace cairn {
namespace {

constexpr int kScansJudged = 10;
constexpr std::size_t kPointsPerScan = 500;
constexpr double kNear = 15.0;  // farther off, the ground is no longer that under the wheels

}  // namespace

LidarCheck::LidarCheck(const Vehicle& vehicle, std::size_t lidar, FaultListener onFault)
    : sensor_(vehicle.lidars[lidar]), index_(lidar), onFault_(std::move(onFault)) {}

void LidarCheck::add(const Scan& scan) {
    if (scans_ == kScansJudged) return;
    // An odd stride does not fall in step with the beams.
    for (std::size_t i = 0; i < scan.points.size(); i += (scan.points.size() / kPointsPerScan) | 1U)
        sample_.emplace_back(sensor_.T_body_sensor.linear() * scan.points[i].position.cast<double>());
    if (++scans_ == kScansJudged) judge();
}

void LidarCheck::judge() const {
    if (sample_.empty())
        return onFault_({sensor_.topic, fmt::format("its first {} scans hold no point with a return", kScansJudged),
                         "check its driver, and that nothing covers it"});
    std::vector<double> ranges;
    double near = 0.0;
    double onGround = 0.0;
    double onGroundIfInverted = 0.0;
    const double height = sensor_.T_body_sensor.translation().z();
    for (const Vec3& point : sample_) {
        ranges.push_back(point.norm());
        const double distance = point.head<2>().norm();
        if (distance > kNear || point.norm() < 1.0) continue;  // the nearest are the vehicle itself
        const double tolerance = 0.3 + 0.05 * distance;
        ++near;
        onGround += std::abs(height + point.z()) < tolerance ? 1.0 : 0.0;
        onGroundIfInverted += std::abs(height - point.z()) < tolerance ? 1.0 : 0.0;
    }
    if (median(ranges) > 300.0)
        return onFault_({sensor_.topic, fmt::format("its median range is {:.0f} m", median(ranges)),
                         "have its driver send metres, in the lidar's own frame"});
    if (near < 100.0 || onGround > 0.1 * near) return;

    const std::string key = fmt::format("sensors.lidars[{}]", index_);
    if (onGroundIfInverted > 0.3 * near) {
        const Mat3 inverted = rotationFromRpy({kPi, 0.0, 0.0}) * sensor_.T_body_sensor.linear();
        onFault_({sensor_.topic, "sees the ground above it, so its mount is upside down",
                  fmt::format("set {}.rpy_deg: {}, and check that it then faces ahead", key, rpyText(inverted)), false,
                  [lidar = index_, inverted](Vehicle& vehicle) {
                      vehicle.lidars[lidar].T_body_sensor.linear() = inverted;
                      vehicle.lidars[lidar].mountGiven = true;
                  }});
    } else {
        onFault_({sensor_.topic,
                  fmt::format("only {:.0f} % of its points within {} m lie where its mount puts the ground",
                              100.0 * onGround / near, kNear),
                  fmt::format("unless it looks upwards or stood among walls, correct {}.xyz and rpy_deg", key)});
    }
}

}  // namespace cairn
