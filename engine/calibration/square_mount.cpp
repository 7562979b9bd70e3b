#include "engine/calibration/square_mount.hpp"

#include <fmt/format.h>

namespace cairn {

Mat3 nearestSquareMount(const Mat3& rotation) {
    Mat3 best = Mat3::Identity();
    for (int code = 0; code < 64; ++code) {
        const Vec3 quarters = Eigen::Vector3i(code % 4, code / 4 % 4, code / 16).cast<double>();
        const Mat3 candidate = rotationFromRpy(quarters * kPi / 2.0).array().round();
        if ((candidate - rotation).norm() < (best - rotation).norm() - 1e-9) best = candidate;
    }
    return best;
}

Mat3 uprightMount(const Mat3& mount, const Vec3& up) {
    const bool inverted = up.normalized().z() < -std::cos(radians(30.0));
    const Vec3 axis = inverted ? Vec3::UnitX() : Vec3(Vec3(up.y(), -up.x(), 0.0).normalized());
    return nearestSquareMount(Eigen::AngleAxisd(std::acos(up.normalized().z()), axis).toRotationMatrix() * mount);
}

std::string rpyText(const Mat3& mount) {
    const Vec3 rpy = (rpyFromRotation(mount) * degrees(10.0)).array().round() / 10.0 + 0.0;
    return fmt::format("[{}, {}, {}]", rpy.x(), rpy.y(), rpy.z());
}

}  // namespace cairn
