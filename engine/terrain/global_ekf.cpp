#include "engine/terrain/global_ekf.hpp"

#include <utility>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr int kReceiverError = state::kSize;
constexpr double kReceiverMemorySeconds = 30.0;
constexpr double kWhiteShare = 0.4;  // of a fix's sigma

Vec2 turnedLeft(const Vec2& v) {
    return {-v.y(), v.x()};
}

Vec2 turned(double yaw, const Vec2& v) {
    return Pose2{0.0, 0.0, yaw} * v;
}

}  // namespace

GlobalEkf::GlobalEkf(const NavigationState& start, const Odometer& odometer) : odometer_(odometer) {
    state_.mean.head<state::kSize>() = start.mean;
    state_.covariance.setIdentity();
    state_.covariance.topLeftCorner<state::kSize, state::kSize>() = start.covariance;
}

GlobalEkf::State::Vector GlobalEkf::propagated(const State::Vector& mean, const OdometryStep& step) {
    State::Vector next = mean;
    next.head<2>() += turned(mean[state::kYaw], step.motion.position()) *
                      (mean[state::kScale] - mean[state::kClimbSlip] * step.grade);
    next[state::kYaw] += step.motion.yaw - mean[state::kDrift] * step.seconds;
    next[state::kDrift] -= step.biasRemoved;
    return next;
}

GlobalEkf::State::Matrix GlobalEkf::transition(const State::Vector& mean, const OdometryStep& step) {
    const Vec2 shift = turned(mean[state::kYaw], step.motion.position());
    State::Matrix jacobian = State::Matrix::Identity();
    jacobian.block<2, 1>(0, state::kYaw) =
        turnedLeft(shift) * (mean[state::kScale] - mean[state::kClimbSlip] * step.grade);
    jacobian.block<2, 1>(0, state::kScale) = shift;
    jacobian.block<2, 1>(0, state::kClimbSlip) = -step.grade * shift;
    jacobian(state::kYaw, state::kDrift) = -step.seconds;
    return jacobian;
}

Vec2 GlobalEkf::antenna(const State::Vector& mean, const Vec2& arm, double sigma) {
    return mean.head<2>() + turned(mean[state::kYaw], arm) + sigma * mean.segment<2>(kReceiverError);
}

Eigen::Matrix<double, 2, GlobalEkf::kSize> GlobalEkf::antennaJacobian(const State::Vector& mean, const Vec2& arm,
                                                                      double sigma) {
    Eigen::Matrix<double, 2, kSize> jacobian = Eigen::Matrix<double, 2, kSize>::Zero();
    jacobian.leftCols<2>().setIdentity();
    jacobian.col(state::kYaw) = turnedLeft(turned(mean[state::kYaw], arm));
    jacobian.rightCols<2>() = sigma * Mat2::Identity();
    return jacobian;
}

void GlobalEkf::advance(const MotionModel& model) {
    const OdometryStep step(std::exchange(odometer_, model.odometer()), model.odometer());
    const MotionModel::Wander wander = model.wander(step);
    const Vec2 ahead = turned(state_.mean[state::kYaw], Vec2::UnitX());
    State::Matrix jacobian = transition(state_.mean, step);
    state_.mean = propagated(state_.mean, step);
    state_.mean[state::kYaw] = wrapAngle(state_.mean[state::kYaw]);
    for (int index = state::kScale; index < state::kSize; ++index) {
        state_.mean[index] += (wander.retained[index] - 1.0) * (state_.mean[index] - wander.centre[index]);
        jacobian(index, index) = wander.retained[index];
    }

    const State::Matrix half = jacobian.lazyProduct(state_.covariance);
    const State::Matrix whole = half.lazyProduct(jacobian.transpose());
    state_.covariance = (whole + whole.transpose()) / 2.0;
    state_.covariance.diagonal().head<state::kSize>() += wander.variance;
    state_.covariance.topLeftCorner<2, 2>() += step.alongVariance * ahead * ahead.transpose() +
                                               step.acrossVariance * turnedLeft(ahead) * turnedLeft(ahead).transpose();
    state_.covariance(state::kYaw, state::kYaw) += step.yawVariance;
}

bool GlobalEkf::fuseAntenna(const Vec2& measured, const Vec2& arm, double sigma, double seconds, double gate) {
    const double retained = std::exp(-seconds / kReceiverMemorySeconds);
    state_.mean.tail<2>() *= retained;
    state_.covariance.bottomRows<2>() *= retained;
    state_.covariance.rightCols<2>() *= retained;
    state_.covariance.diagonal().tail<2>().array() += 1.0 - square(retained);

    const State::Vector before = state_.mean;
    const Vec2 innovation = measured - antenna(before, arm, sigma);
    const Eigen::Matrix<double, 2, kSize> jacobian = antennaJacobian(before, arm, sigma);
    const double variance = square(kWhiteShare * sigma) + square(0.05);
    const Eigen::Matrix<double, 2, kSize> cross = jacobian.lazyProduct(state_.covariance);
    // A fix may move by its whole sigma, as when a satellite sets, and still be honest.
    const Mat2 expected = cross.lazyProduct(jacobian.transpose()) + (square(sigma) + square(0.3)) * Mat2::Identity();
    if (!(innovation.dot(expected.inverse() * innovation) <= gate)) return false;

    for (int axis = 0; axis < 2; ++axis) {
        const State::Vector gradient = jacobian.row(axis);
        state_.update(gradient, innovation[axis] - gradient.dot(state_.mean - before), variance);
    }
    return true;
}

void GlobalEkf::addDoubt(double variance, double yawVariance) {
    state_.covariance.diagonal().head<3>() += Vec3(variance, variance, yawVariance);
}

NavigationState GlobalEkf::navigation() const {
    NavigationState navigation;
    navigation.mean = state_.mean.head<state::kSize>();
    navigation.covariance = state_.covariance.topLeftCorner<state::kSize, state::kSize>();
    return navigation;
}

}  // namespace cairn
