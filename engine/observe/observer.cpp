#include "engine/observe/observer.hpp"

#include <utility>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr std::size_t kTrailLength = 8;
constexpr float kLongestSweep = 0.5F;  // seconds
constexpr int kSweepSlices = 128;

}  // namespace

Observer::Observer(const Vehicle& vehicle)
    : bodyReach_(
          std::hypot(vehicle.wheels.track + vehicle.wheels.width, vehicle.wheels.base + 2.0 * vehicle.wheels.radius) /
              2.0 +
          0.2) {
    for (const LidarSensor& lidar : vehicle.lidars) mounts_.push_back(lidar.T_body_sensor);
}

bool Observer::place(Scan& scan, const DeadReckoner& reckoner) {
    const std::optional<Pose3> T_local_body = reckoner.poseAt(scan.time);
    if (!T_local_body || scan.sensor >= mounts_.size()) return false;
    const Pose3& T_body_lidar = mounts_[scan.sensor];

    const Eigen::Isometry3f mount = T_body_lidar.cast<float>();
    const auto nearest = static_cast<float>(square(bodyReach_));
    float first = 0.0F;
    float last = 0.0F;
    std::erase_if(scan.points, [&](const ScanPoint& point) {
        const bool usable = point.position.squaredNorm() < 1e6F && std::abs(point.timeOffset) <= kLongestSweep &&
                            std::isfinite(point.intensity + point.nir);
        if (!usable || (mount * point.position).head<2>().squaredNorm() < nearest || point.position.isZero())
            return true;
        first = std::min(first, point.timeOffset);
        last = std::max(last, point.timeOffset);
        return false;
    });

    const int slices = last > first ? kSweepSlices : 1;
    const float slicesPerSecond = last > first ? static_cast<float>(slices - 1) / (last - first) : 0.0F;
    std::vector<Eigen::Isometry3f> T_local_lidar;
    for (int slice = 0; slice < slices; ++slice) {
        const double offset = slice == 0 ? first : first + static_cast<float>(slice) / slicesPerSecond;
        T_local_lidar.push_back(
            (reckoner.poseAt(scan.time + fromSeconds(offset)).value_or(*T_local_body) * T_body_lidar).cast<float>());
    }
    for (ScanPoint& point : scan.points) {
        const float slice = (point.timeOffset - first) * slicesPerSecond + 0.5F;
        point.position = T_local_lidar[static_cast<std::size_t>(slice)] * point.position;
    }
    patches_.add(scan, T_local_body->translation(), reckoner.estimate()->travelled);
    return true;
}

std::optional<Observation> Observer::step(const LocalEstimate& local) {
    const double seconds = std::clamp(toSeconds(local.time - std::exchange(time_, local.time)), 0.0, 0.25);
    acceleration_ += (local.acceleration.head<2>() - acceleration_) * (seconds / 0.25);
    if (local.travelled < nextObservation_) return std::nullopt;
    nextObservation_ =
        std::max(nextObservation_ + Observation::kSpacing, local.travelled + Observation::kSpacing / 2.0);

    const Vec3 rpy = rpyFromRotation(local.T_local_body.linear());
    const Pose2 T_local_level = planar(local.T_local_body);
    trail_.push_front({T_local_level, rpy.x(), rpy.y(), local.velocity.x(), acceleration_, local.steering});
    if (trail_.size() > kTrailLength) trail_.pop_back();

    Observation observation{local.time, local.travelled, local.T_local_body, {trail_.begin(), trail_.end()}, nullptr};
    const Pose2 T_level_local = T_local_level.inverse();
    for (AttitudeSample& sample : observation.trail) sample.T_level_body = T_level_local * sample.T_level_body;
    if (local.travelled >= nextPatch_) observation.patch = patches_.patchAround(local.T_local_body, local.travelled);
    if (observation.patch) nextPatch_ = local.travelled + Observation::kPatchSpacing - Observation::kSpacing / 2.0;
    return observation;
}

void Observer::forget() {
    patches_.clear();
    trail_.clear();
}

}  // namespace cairn
