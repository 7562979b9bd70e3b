#include "engine/geo/pose_gaussian.hpp"

#include <Eigen/Eigenvalues>

#include "engine/base/statistics.hpp"

namespace cairn {

double PoseGaussian::separation(const PoseGaussian& other) const {
    const Vec2 apart = pose.position() - other.pose.position();
    const Mat2 sum = (covariance + other.covariance).topLeftCorner<2, 2>();
    return apart.dot(sum.inverse() * apart);
}

PoseGaussian PoseGaussian::widened(double sigma) const {
    PoseGaussian wider = *this;
    wider.covariance.diagonal().head<2>().array() += square(sigma);
    return wider;
}

PoseGaussian intersect(const PoseGaussian& first, const PoseGaussian& second) {
    const double firstSpread = square(first.covariance.topLeftCorner<2, 2>().trace());
    const double secondSpread = square(second.covariance.topLeftCorner<2, 2>().trace());
    const double share = firstSpread / (firstSpread + secondSpread);  // the second's
    const Mat3 pull = share * second.covariance.inverse();
    const Mat3 covariance = ((1.0 - share) * first.covariance.inverse() + pull).inverse();
    const Vec3 apart(second.pose.x - first.pose.x, second.pose.y - first.pose.y,
                     wrapAngle(second.pose.yaw - first.pose.yaw));
    const Vec3 shift = covariance * pull * apart;
    return {{first.pose.x + shift.x(), first.pose.y + shift.y(), wrapAngle(first.pose.yaw + shift.z())},
            (covariance + covariance.transpose()) / 2.0};
}

PoseMeasurement equivalentMeasurement(const PoseGaussian& before, const PoseGaussian& after) {
    // Where the prior is a unit sphere, each axis of the posterior is a separate problem.
    Eigen::SelfAdjointEigenSolver<Mat3> solver(before.covariance + 1e-10 * Mat3::Identity());
    const Mat3 root = solver.operatorSqrt();
    const Mat3 whiten = solver.operatorInverseSqrt();
    solver.compute(whiten * after.covariance * whiten);
    const Mat3& axes = solver.eigenvectors();
    const Eigen::Array3d gained = (solver.eigenvalues().array().max(1e-3).inverse() - 1.0).max(0.02);

    const Vec3 moved(after.pose.x - before.pose.x, after.pose.y - before.pose.y,
                     wrapAngle(after.pose.yaw - before.pose.yaw));
    const Vec3 pull = (axes.transpose() * whiten * moved).array() * (1.0 + gained) / gained;
    const Vec3 offset = root * axes * pull;
    const Mat3 toAxes = axes.transpose() * whiten;
    return {{before.pose.x + offset.x(), before.pose.y + offset.y(), wrapAngle(before.pose.yaw + offset.z())},
            toAxes.transpose() * gained.matrix().asDiagonal() * toAxes};
}

}  // namespace cairn
