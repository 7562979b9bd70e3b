#include "engine/geo/pose.hpp"

#include <algorithm>

namespace cairn {

double yawFromHeading(double headingDegrees) {
    return wrapAngle(radians(90.0 - headingDegrees));
}

double headingFromYaw(double yaw) {
    return std::fmod(450.0 - degrees(wrapAngle(yaw)), 360.0);
}

Pose2 Pose2::inverse() const {
    const Vec2 origin = Pose2{0.0, 0.0, -yaw} * Vec2(-x, -y);
    return {origin.x(), origin.y(), -yaw};
}

Pose2 Pose2::operator*(const Pose2& other) const {
    const Vec2 origin = *this * other.position();
    return {origin.x(), origin.y(), wrapAngle(yaw + other.yaw)};
}

Vec2 Pose2::operator*(const Vec2& point) const {
    const double cosine = std::cos(yaw);
    const double sine = std::sin(yaw);
    return {x + cosine * point.x() - sine * point.y(), y + sine * point.x() + cosine * point.y()};
}

Mat3 rotationFromRpy(const Vec3& rpy) {
    const double cr = std::cos(rpy.x()), sr = std::sin(rpy.x());
    const double cp = std::cos(rpy.y()), sp = std::sin(rpy.y());
    const double cy = std::cos(rpy.z()), sy = std::sin(rpy.z());
    return Mat3{{cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr},
                {sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr},
                {-sp, cp * sr, cp * cr}};
}

Vec3 rpyFromRotation(const Mat3& rotation) {
    const double level = std::hypot(rotation(0, 0), rotation(1, 0));
    const double pitch = std::atan2(-rotation(2, 0), level);
    // Pointing straight up or down, roll and yaw share an axis.
    if (level < 1e-9) return {0.0, pitch, std::atan2(-rotation(0, 1), rotation(1, 1))};
    return {std::atan2(rotation(2, 1), rotation(2, 2)), pitch, std::atan2(rotation(1, 0), rotation(0, 0))};
}

Pose3 poseFromXyzRpy(const Vec3& xyz, const Vec3& rpy) {
    Pose3 pose = Pose3::Identity();
    pose.linear() = rotationFromRpy(rpy);
    pose.translation() = xyz;
    return pose;
}

Pose2 planar(const Pose3& pose) {
    return {pose.translation().x(), pose.translation().y(), std::atan2(pose(1, 0), pose(0, 0))};
}

Pose3 interpolate(const Pose3& from, const Pose3& to, double share) {
    Pose3 pose = Pose3::Identity();
    pose.linear() = Eigen::Quaterniond(from.linear()).slerp(share, Eigen::Quaterniond(to.linear())).toRotationMatrix();
    pose.translation() = from.translation() + share * (to.translation() - from.translation());
    return pose;
}

Ellipse ellipse95(const Mat2& covariance) {
    const double mean = covariance.trace() / 2.0;
    const double difference = (covariance(0, 0) - covariance(1, 1)) / 2.0;
    const double spread = std::hypot(difference, covariance(0, 1));
    return {std::sqrt(kChiSquare95 * (mean + spread)), std::sqrt(kChiSquare95 * std::max(0.0, mean - spread)),
            std::atan2(covariance(0, 1), difference) / 2.0};
}

}  // namespace cairn
