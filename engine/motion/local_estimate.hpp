#pragma once

#include "engine/geo/pose.hpp"

namespace cairn {

/// Dead reckoning in the local frame, which drifts but never jumps.
struct LocalEstimate {
    Time time = 0;
    Pose3 T_local_body = Pose3::Identity();
    Vec3 velocity = Vec3::Zero();  // these three are in the body frame
    Vec3 angularVelocity = Vec3::Zero();
    Vec3 acceleration = Vec3::Zero();
    double travelled = 0.0;
    double slip = 0.0;          // the share of the wheels' speed that does not move the vehicle
    double slipDistance = 0.0;  // the sum of the metres of travel that slipping wheels have put in doubt
    double steering = 0.0;
    bool standing = false;
    double shakenYawVariance = 0.0;  // the sum of what the gyro's measured noise has added to the yaw's
};

}  // namespace cairn
