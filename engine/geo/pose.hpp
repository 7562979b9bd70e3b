#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <cmath>
#include <numbers>

#include "engine/geo/time.hpp"

// Metres and radians; x ahead, y left, z up; yaw anticlockwise from grid east. Transforms are named T_target_source.
namespace cairn {

using Vec2 = Eigen::Vector2d;
using Vec3 = Eigen::Vector3d;
using Mat2 = Eigen::Matrix2d;
using Mat3 = Eigen::Matrix3d;
using Pose3 = Eigen::Isometry3d;

inline constexpr double kPi = std::numbers::pi;

constexpr double radians(double inDegrees) {
    return inDegrees * kPi / 180.0;
}

constexpr double degrees(double inRadians) {
    return inRadians * 180.0 / kPi;
}

/// Into [-pi, pi].
inline double wrapAngle(double angle) {
    return std::abs(angle) <= kPi ? angle : std::remainder(angle, 2.0 * kPi);
}

/// People type and read headings in degrees clockwise from north.
double yawFromHeading(double headingDegrees);
double headingFromYaw(double yaw);

struct Pose2 {
    double x = 0.0;
    double y = 0.0;
    double yaw = 0.0;

    Vec2 position() const { return {x, y}; }
    Pose2 inverse() const;
    Pose2 operator*(const Pose2& other) const;
    Vec2 operator*(const Vec2& point) const;
};

struct StampedPose {
    Time time = 0;
    Pose3 pose = Pose3::Identity();
};

/// Turns about fixed x, then y, then z, as in URDF. Positive pitch is nose down.
Mat3 rotationFromRpy(const Vec3& rpy);
Vec3 rpyFromRotation(const Mat3& rotation);
Pose3 poseFromXyzRpy(const Vec3& xyz, const Vec3& rpy);
Pose2 planar(const Pose3& pose);
Pose3 interpolate(const Pose3& from, const Pose3& to, double share);

inline constexpr double kChiSquare95 = 5.991;  // two degrees of freedom

struct Ellipse {
    double major = 0.0;  // half-axes
    double minor = 0.0;
    double yaw = 0.0;  // of the major axis
};

/// The ellipse that holds 95 % of a Gaussian with this covariance.
Ellipse ellipse95(const Mat2& covariance);

}  // namespace cairn
