#include "engine/link/ros/robot_odometry.hpp"

namespace cairn {
namespace {

constexpr std::size_t kPosesKept = 200;
constexpr Time kLongestSilence = kSecond;

void keep(std::deque<StampedPose>& poses, const StampedPose& pose) {
    if (!poses.empty() && pose.time <= poses.back().time) poses.clear();
    poses.push_back(pose);
    if (poses.size() > kPosesKept) poses.pop_front();
}

}  // namespace

void RobotOdometry::note(const RawMessage& transforms) {
    try {
        for (const FrameTransform& transform : decodeTransforms(transforms)) {
            const std::string& child = transform.child;
            const bool isBody =
                sameTopic(child, frames_.base) || child.ends_with("base_link") || child.ends_with("base_footprint");
            if (!sameTopic(transform.parent, frames_.odom) || !isBody || !transform.T_parent_child.matrix().allFinite())
                continue;
            exists_ = true;
            keep(theirs_, {transform.time, transform.T_parent_child});
            if (!own_.empty()) heardAt_ = own_.back().time;
        }
    } catch (const MalformedData&) {
        // Any node may publish there, and the next message will do.
    }
}

std::optional<Pose3> RobotOdometry::ownPoseAt(Time time) const {
    const auto after = std::ranges::lower_bound(own_, time, {}, &StampedPose::time);
    if (after == own_.end() || (after == own_.begin() && after->time != time)) return std::nullopt;
    if (after->time == time) return after->pose;
    const StampedPose& before = *std::prev(after);
    return interpolate(before.pose, after->pose, toSeconds(time - before.time) / toSeconds(after->time - before.time));
}

std::optional<FrameTransform> RobotOdometry::mapToOdom(const LiveEstimate& live) {
    keep(own_, {live.time, live.local.T_local_body});
    if (live.status == Status::Lost || !heardAt_ || std::abs(live.time - *heardAt_) > kLongestSilence)
        return std::nullopt;
    const auto joining = [&](const Pose3& T_local_body, const Pose3& T_odom_body) {
        return FrameTransform{live.time, frames_.map, frames_.odom,
                              live.T_map_local * T_local_body * T_odom_body.inverse()};
    };
    for (auto theirs = theirs_.rbegin(); theirs != theirs_.rend(); ++theirs)
        if (const std::optional<Pose3> own = ownPoseAt(theirs->time)) return joining(*own, theirs->pose);
    return joining(live.local.T_local_body, theirs_.back().pose);  // it stamps by another clock
}

}  // namespace cairn
