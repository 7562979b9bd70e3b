#include "engine/link/live_pose.hpp"

#include "engine/base/error.hpp"
#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr double kLongestSilence = 1.0;
constexpr Time kLongestConfirmation = 5 * kSecond;  // an estimate older than this no longer vouches for the pose
constexpr double kDriftPerMetre = 0.05;
constexpr int kSeparationMemory = 300;

Vehicle withoutVision(Vehicle vehicle) {
    vehicle.lidars.clear();
    vehicle.cameras.clear();
    return vehicle;
}

}  // namespace

LiveEstimate liveEstimateOf(const Estimate& estimate) {
    return {estimate.time,       estimate.local,          estimate.T_map_body * estimate.local.T_local_body.inverse(),
            estimate.covariance, estimate.heightVariance, estimate.status,
            std::nullopt};
}

LivePose::LivePose(const Vehicle& vehicle, std::optional<double> geoidSeparation,
                   std::optional<double> nominalSeparation)
    : decoder_(withoutVision(vehicle)),
      reckoner_(vehicle),
      antenna_(vehicle.gnss ? Vec3(vehicle.gnss->T_body_sensor.translation()) : Vec3::Zero()),
      separation_(geoidSeparation ? geoidSeparation : nominalSeparation),
      separationGiven_(geoidSeparation.has_value()) {
    for (const SensorTopic& topic : topicsOf(withoutVision(vehicle))) topics_.push_back(topic.name);
}

std::optional<LiveEstimate> LivePose::add(const RawMessage& message) {
    if (std::ranges::find(topics_, message.topic) == topics_.end()) return std::nullopt;
    const std::scoped_lock lock(mutex_);
    std::optional<Measurement> measurement;
    try {
        measurement = decoder_.decode(message);
    } catch (const Error&) {
        return std::nullopt;  // the localiser meets the same message, and reports it
    }
    if (!measurement) return std::nullopt;
    if (const auto* fix = std::get_if<GnssFix>(&*measurement)) learnSeparation(*fix);
    const auto* imu = std::get_if<ImuSample>(&*measurement);
    const auto* wheels = std::get_if<WheelSample>(&*measurement);
    if (imu == nullptr && wheels == nullptr) return std::nullopt;
    const bool timely = stampJudge_.push(*measurement);
    stampJudge_.takeDropped();
    while (stampJudge_.pop()) continue;
    if (!timely) return std::nullopt;
    if (imu != nullptr) reckoner_.add(*imu);
    if (wheels != nullptr) reckoner_.add(*wheels);
    reckoner_.takeNotices();  // the localiser raises the same ones
    if (!reckoner_.estimate()) return std::nullopt;

    lastSample_ = Clock::now();
    if (!hundredHertz_.admit(reckoner_.estimate()->time)) return std::nullopt;
    return compose();
}

void LivePose::anchor(const Estimate& estimate) {
    const std::scoped_lock lock(mutex_);
    const std::optional<Pose3> T_local_body = reckoner_.poseAt(estimate.time);
    if (!T_local_body) {
        // Too old to place: the former anchor stands, but it may not outvote a verdict of lost.
        if (anchor_ && estimate.status == Status::Lost) anchor_->status = Status::Lost;
        return;
    }
    // Both frames are level, so they differ by a yaw and a shift alone.
    const double yaw = planar(estimate.T_map_body).yaw - planar(*T_local_body).yaw;
    anchorPlace_ = T_local_body->translation();
    T_map_local_.linear() = rotationFromRpy({0.0, 0.0, yaw});
    T_map_local_.translation() = estimate.T_map_body.translation() - T_map_local_.linear() * anchorPlace_;
    anchor_ = estimate;
}

LiveEstimate LivePose::compose() const {
    LiveEstimate live;
    live.geoidSeparation = separation_;
    if (!reckoner_.estimate()) return live;
    live.local = *reckoner_.estimate();
    live.time = live.local.time;
    if (!anchor_) return live;

    const Vec3 moved = T_map_local_.linear() * (live.local.T_local_body.translation() - anchorPlace_);
    Mat3 carried = Mat3::Identity();
    carried.col(2).head<2>() = Vec2(-moved.y(), moved.x());
    live.covariance = carried * anchor_->covariance * carried.transpose();
    live.covariance.diagonal().head<2>().array() += square(kDriftPerMetre) * moved.squaredNorm();
    live.T_map_local = T_map_local_;
    live.heightVariance = anchor_->heightVariance;
    live.status = anchor_->status;
    if (live.status == Status::Tracking && std::abs(live.time - anchor_->time) > kLongestConfirmation)
        live.status = Status::Coasting;
    return live;
}

void LivePose::learnSeparation(const GnssFix& fix) {
    if (separationGiven_ || !fix.valid || !fix.ellipsoidalHeight || !std::isfinite(*fix.ellipsoidalHeight)) return;
    if (!anchor_ || anchor_->gnss != GnssVerdict::Used || anchor_->status != Status::Tracking) return;
    const double seen = *fix.ellipsoidalHeight - (compose().T_map_body() * antenna_).z();
    separationSamples_ = std::min(separationSamples_ + 1, kSeparationMemory);
    separation_ = separation_.value_or(seen) + (seen - separation_.value_or(seen)) / separationSamples_;
}

LiveEstimate LivePose::latest() const {
    const std::scoped_lock lock(mutex_);
    LiveEstimate live = compose();
    if (secondsSince(lastSample_) > kLongestSilence) live.status = Status::Lost;
    return live;
}

bool LivePose::isPlaced() const {
    const std::scoped_lock lock(mutex_);
    return anchor_ && anchor_->status != Status::Lost;
}

std::optional<Time> LivePose::now() const {
    const std::scoped_lock lock(mutex_);
    if (!reckoner_.estimate()) return std::nullopt;
    return reckoner_.estimate()->time + fromSeconds(secondsSince(lastSample_));
}

}  // namespace cairn
