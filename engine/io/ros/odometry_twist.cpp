#include "engine/io/ros/odometry_twist.hpp"

#include <fmt/format.h>

#include <utility>

namespace cairn {
namespace {

constexpr double kRounding = 1e-6;

}  // namespace

std::optional<OdometryTwist::Twist> OdometryTwist::of(const OdometryMessage& message) {
    constexpr double kFastest = 50.0;  // a longer step is a reset of the pose
    const auto statedSpeed = [&] {
        return inWorld_ ? message.pose.linear().col(0).dot(message.velocity) : message.velocity.x();
    };
    // The vehicle may be under way already, and a false standstill would make its true speed look like slip.
    const bool mayBeUnfilled =
        !speed_.reported && message.velocity == Vec3::Zero() && message.twistCovariance == Mat6::Zero();
    const StampedPose before = last_.value_or(StampedPose{message.time, message.pose});
    const double seconds = toSeconds(message.time) - toSeconds(before.time);
    const Vec3 step = message.pose.translation() - before.pose.translation();
    if (message.pose.translation().allFinite() && (!last_ || seconds != 0.0)) last_ = {message.time, message.pose};
    if (!(seconds > 0.0 && seconds < 2.0 && step.norm() < kFastest * seconds)) {
        if (speed_.comesFromPoses() || mayBeUnfilled) return std::nullopt;
        return Twist{statedSpeed(), message.angularVelocity.z()};
    }

    judgeFrame(message, step, seconds);
    const Vec3 ahead = (before.pose.linear().col(0) + message.pose.linear().col(0)).normalized();
    const double turn = planar(before.pose.inverse() * message.pose).yaw;
    const Twist twist{choose(speed_, "speed", statedSpeed(), ahead.dot(step), seconds),
                      choose(yawRate_, "yaw rate", message.angularVelocity.z(), turn, seconds)};
    if ((windowSeconds_ += seconds) >= 1.0) {
        windowSeconds_ = 0.0;
        compare(speed_, "speed", 10.0);
        compare(yawRate_, "yaw rate", kPi);
    }
    if (mayBeUnfilled && !speed_.comesFromPoses() && step.norm() > kRounding) return std::nullopt;
    return twist;
}

void OdometryTwist::judgeFrame(const OdometryMessage& message, const Vec3& step, double seconds) {
    constexpr double kMemorySeconds = 10.0;
    constexpr double kLeastMisfit = 0.1;
    if (!message.velocity.allFinite()) return;
    const double kept = 1.0 - seconds / kMemorySeconds;
    misfitInBody_ = kept * misfitInBody_ + (message.pose.linear() * message.velocity * seconds - step).head<2>().norm();
    misfitInWorld_ = kept * misfitInWorld_ + (message.velocity * seconds - step).head<2>().norm();
    if (misfitInWorld_ > kLeastMisfit + 3.0 * misfitInBody_) inWorld_ = false;
    if (misfitInBody_ > kLeastMisfit + 3.0 * misfitInWorld_) inWorld_ = true;
    if (inWorld_ && !std::exchange(toldOfFrame_, true))
        onFault_({topic_, "its twist fits its poses only in the odometry's frame, so it is turned into the body's",
                  "its driver should give the twist in child_frame_id", true});
}

double OdometryTwist::choose(Part& part, const char* name, double stated, double moved, double seconds) {
    part.reported = part.reported || (std::isfinite(stated) && stated != 0.0);
    part.statedInWindow += stated * seconds;
    part.movedInWindow += moved;
    if (!part.reported && !part.comesFromPoses() && std::abs(moved) > kRounding) ++part.unreportedSteps;
    if (!part.comesFromPoses()) return stated;
    if (part.agreement.extent() > 0.5 && !std::exchange(part.told, true))
        onFault_({topic_,
                  fmt::format("its twist's {} stays zero while its pose moves, so it is taken from the poses", name),
                  "its driver should fill in the twist", true});
    return moved / seconds;
}

void OdometryTwist::compare(Part& part, const char* name, double least) {
    part.agreement.add(std::exchange(part.statedInWindow, 0.0), std::exchange(part.movedInWindow, 0.0));
    const double gain = part.agreement.gain();
    if (part.agreement.holdsOver(least) && !(gain > 0.5 && gain < 2.5) && !std::exchange(part.told, true))
        onFault_({topic_, fmt::format("its twist's {} is {:.3g} times that of its own poses", name, gain),
                  "the twist is what is used, so check its unit and sign in the driver"});
}

}  // namespace cairn
