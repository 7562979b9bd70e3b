#include "engine/motion/local_ekf.hpp"

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

Mat3 crossMatrix(const Vec3& v) {
    return Mat3{{0.0, -v.z(), v.y()}, {v.z(), 0.0, -v.x()}, {-v.y(), v.x(), 0.0}};
}

/// From body rates to the rates of roll, pitch and yaw.
Mat3 eulerRates(const Vec3& rpy) {
    const double cr = std::cos(rpy.x()), sr = std::sin(rpy.x());
    const double cp = std::max(std::cos(rpy.y()), 0.01), tp = std::sin(rpy.y()) / cp;
    return Mat3{{1.0, sr * tp, cr * tp}, {0.0, cr, -sr}, {0.0, sr / cp, cr / cp}};
}

/// Variance gained in a second. Rates and accelerations may do anything; the rest follows from them.
LocalEkf::Vector processNoise() {
    LocalEkf::Vector noise;
    noise << 0.0, 0.0, 0.0, square(3e-3), square(3e-3), square(3e-4), square(0.03), square(0.05), square(0.05), 1.0,
        1.0, 1.0, 400.0, 400.0, 400.0;
    return noise;
}

}  // namespace

LocalEkf::LocalEkf() {
    covariance.diagonal() << 0.0, 0.0, 0.0, 0.1, 0.1, 0.0, 400.0, 0.01, 0.01, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0;
}

LocalEkf::Vector LocalEkf::propagated(const Vector& state, double seconds) {
    const Vec3 rpy = state.segment<3>(kRoll);
    const Vec3 velocity = state.segment<3>(kVelocity);
    const Vec3 rate = state.segment<3>(kRate);
    Vector next = state;
    next.segment<3>(kPosition) += rotationFromRpy(rpy) * velocity * seconds;
    next.segment<3>(kRoll) += eulerRates(rpy) * rate * seconds;
    next.segment<3>(kVelocity) += (state.segment<3>(kAcceleration) - rate.cross(velocity)) * seconds;
    return next;
}

LocalEkf::Matrix LocalEkf::transition(const Vector& state, double seconds) {
    const Vec3 rpy = state.segment<3>(kRoll);
    const Vec3 velocity = state.segment<3>(kVelocity);
    const Vec3 rate = state.segment<3>(kRate);
    const Mat3 rotation = rotationFromRpy(rpy);
    const Mat3 toEuler = eulerRates(rpy);
    const Vec3 rpyRate = toEuler * rate;
    const double cp = std::max(std::cos(rpy.y()), 0.01), sp = std::sin(rpy.y());
    // The axes that roll, pitch and yaw turn about, in the local frame.
    const Mat3 axes{{rotation(0, 0), -rotation(1, 0) / cp, 0.0},
                    {rotation(1, 0), rotation(0, 0) / cp, 0.0},
                    {rotation(2, 0), 0.0, 1.0}};

    Matrix slope = Matrix::Zero();
    slope.block<3, 3>(kPosition, kRoll) = -crossMatrix(rotation * velocity) * axes;
    slope.block<3, 3>(kPosition, kVelocity) = rotation;
    slope.block<3, 1>(kRoll, kRoll) = Vec3(rpyRate.y() * sp / cp, -rpyRate.z() * cp, rpyRate.y() / cp);
    slope.block<3, 1>(kRoll, kPitch) = Vec3(rpyRate.z() / cp, 0.0, rpyRate.z() * sp / cp);
    slope.block<3, 3>(kRoll, kRate) = toEuler;
    slope.block<3, 3>(kVelocity, kVelocity) = -crossMatrix(rate);
    slope.block<3, 3>(kVelocity, kRate) = crossMatrix(velocity);
    slope.block<3, 3>(kVelocity, kAcceleration).setIdentity();
    return Matrix::Identity() + slope * seconds;
}

Vec3 LocalEkf::specificForce(const Vector& state, double gravity) {
    const double cp = std::cos(state[kPitch]);
    const Vec3 up(-std::sin(state[kPitch]), cp * std::sin(state[kRoll]), cp * std::cos(state[kRoll]));
    return state.segment<3>(kAcceleration) + gravity * up;
}

Eigen::Matrix<double, 3, 15> LocalEkf::specificForceJacobian(const Vector& state, double gravity) {
    const double cr = std::cos(state[kRoll]), sr = std::sin(state[kRoll]);
    const double cp = std::cos(state[kPitch]), sp = std::sin(state[kPitch]);
    Eigen::Matrix<double, 3, 15> jacobian = Eigen::Matrix<double, 3, 15>::Zero();
    jacobian.col(kRoll) = gravity * Vec3(0.0, cp * cr, -cp * sr);
    jacobian.col(kPitch) = gravity * Vec3(-cp, -sp * sr, -sp * cr);
    jacobian.middleCols<3>(kAcceleration).setIdentity();
    return jacobian;
}

void LocalEkf::predict(double seconds) {
    static const Vector kNoise = processNoise();
    const Matrix jacobian = transition(mean, seconds);
    mean = propagated(mean, seconds);
    mean[kRoll] = wrapAngle(mean[kRoll]);
    mean[kYaw] = wrapAngle(mean[kYaw]);

    // With half of the noise on either side, the next sample corrects this step to the trapezoid rule.
    covariance.diagonal() += kNoise * (seconds / 2.0);
    const Eigen::Matrix<double, kRate, 15> moving = jacobian.topRows<kRate>();
    const Eigen::Matrix<double, 15, kRate> columns = covariance.lazyProduct(moving.transpose());
    const Eigen::Matrix<double, kRate, kRate> corner = moving.lazyProduct(columns);
    covariance.leftCols<kRate>() = columns;
    covariance.topRows<kRate>() = columns.transpose();
    covariance.topLeftCorner<kRate, kRate>() = (corner + corner.transpose()) / 2.0;
    covariance.diagonal() += kNoise * (seconds / 2.0);

    // The past is settled: no measurement may move the position, so that it never jumps.
    covariance.topRows<3>().setZero();
    covariance.leftCols<3>().setZero();
}

void LocalEkf::measureSpecificForce(const Vec3& force, double gravity, double variance, bool levels) {
    const Vector before = mean;
    const Vec3 innovation = force - specificForce(before, gravity);
    const Eigen::Matrix<double, 3, 15> jacobian = specificForceJacobian(before, levels ? gravity : 0.0);
    for (int axis = 0; axis < 3; ++axis) {
        const Vector gradient = jacobian.row(axis);
        update(gradient, innovation[axis] - gradient.dot(mean - before), variance);
    }
}

}  // namespace cairn
