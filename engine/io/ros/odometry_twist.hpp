#pragma once

#include "engine/io/ros/ros_messages.hpp"
#include "engine/sensors/agreement.hpp"
#include "engine/sensors/input_fault.hpp"

namespace cairn {

/// Finds the body's speed and yaw rate in odometry messages, by holding their twists against their poses. Drivers
/// leave the twist empty, or give it in the odometry's frame.
class OdometryTwist {
public:
    struct Twist {
        double speed = 0.0;
        double yawRate = 0.0;
    };

    OdometryTwist(std::string topic, FaultListener onFault) : topic_(std::move(topic)), onFault_(std::move(onFault)) {}

    /// Nothing where the message does not tell.
    std::optional<Twist> of(const OdometryMessage& message);

private:
    /// The speed or the yaw rate.
    struct Part {
        bool reported = false;
        int unreportedSteps = 0;
        Agreement agreement;
        double statedInWindow = 0.0;
        double movedInWindow = 0.0;
        bool told = false;

        bool comesFromPoses() const { return !reported && unreportedSteps >= 3; }
    };

    void judgeFrame(const OdometryMessage& message, const Vec3& step, double seconds);
    double choose(Part& part, const char* name, double stated, double moved, double seconds);
    void compare(Part& part, const char* name, double least);

    std::string topic_;
    FaultListener onFault_;
    std::optional<StampedPose> last_;
    Part speed_;
    Part yawRate_;
    double windowSeconds_ = 0.0;
    double misfitInBody_ = 0.0;
    double misfitInWorld_ = 0.0;
    bool inWorld_ = false;
    bool toldOfFrame_ = false;
};

}  // namespace cairn
