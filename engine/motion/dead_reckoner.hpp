#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "engine/motion/motion_source.hpp"

namespace cairn {

/// The local filter: the sources of motion in, a pose that never jumps out. A few microseconds a sample.
class DeadReckoner {
public:
    explicit DeadReckoner(const Vehicle& vehicle);

    /// A sample older than the state is fused as if current; a pause of seconds, or a step back, is not motion.
    void add(const ImuSample& sample);
    void add(const WheelSample& sample);

    /// Empty before the first sample.
    const std::optional<LocalEstimate>& estimate() const { return estimate_; }
    /// T_local_body within the last ten seconds, or extrapolated up to half a second ahead.
    std::optional<Pose3> poseAt(Time time) const;
    /// The yaw from true east by the IMU's compass, where it has one; its bias is the global filter's to estimate.
    std::optional<double> compassYaw() const;
    /// What is taken off the gyro's yaw rate, as learned while standing; empty until the vehicle has stood.
    std::optional<double> yawRateBias() const { return local_.yawRateBias; }
    /// Whether an IMU has lately told roll and pitch.
    bool knowsTilt() const { return local_.fresh(local_.tiltAt) || local_.fresh(local_.forceAt); }
    /// What the sources have noticed since the last call.
    Notices takeNotices();

private:
    void fuse(const auto& sample);
    void advanceTo(Time time);
    void holdStill();
    void publish();

    std::size_t imus_;
    std::vector<std::unique_ptr<MotionSource>> sources_;
    LocalState local_;
    std::optional<LocalEstimate> estimate_;
    std::deque<StampedPose> history_;
};

}  // namespace cairn
