#pragma once

#include <deque>

#include "engine/link/ros/ros_outputs.hpp"

namespace cairn {

/// Follows another node's transform from odom to the body, so that Cairn can publish only map to odom (REP 105).
class RobotOdometry {
public:
    explicit RobotOdometry(FrameNames frames) : frames_(std::move(frames)) {}

    /// Takes any message of /tf.
    void note(const RawMessage& transforms);
    bool exists() const { return exists_; }
    /// Call it with every pose. Nothing while the vehicle is lost, or the other node is silent.
    std::optional<FrameTransform> mapToOdom(const LiveEstimate& live);

private:
    std::optional<Pose3> ownPoseAt(Time time) const;

    FrameNames frames_;
    bool exists_ = false;
    std::deque<StampedPose> theirs_;  // T_odom_body
    std::deque<StampedPose> own_;     // T_local_body
    std::optional<Time> heardAt_;     // by the stamps of own_
};

}  // namespace cairn
