#include "engine/io/ros/imu_habits.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/io/ros/measurement_decoder.hpp"

namespace cairn {
namespace {

constexpr double kStandardGravity = 9.80665;
constexpr double kForceMemorySeconds = 5.0;

}  // namespace

ImuHabits::ImuHabits(const Vehicle& vehicle, std::size_t imu, FaultListener onFault)
    : sensor_(vehicle.imus[imu]), index_(imu), onFault_(std::move(onFault)) {}

ImuSample ImuHabits::mend(ImuSample sample) {
    const double interval = std::clamp(toSeconds(sample.time) - toSeconds(lastTime_.value_or(sample.time)), 1e-3, 0.2);
    lastTime_ = sample.time;
    sample.orientation = orientationOf(sample, interval);
    if (sample.acceleration && !sensor_.units.contains("acc") && readsInG(*sample.acceleration, interval)) {
        *sample.acceleration *= kStandardGravity;
        sample.accelerationVariance *= kStandardGravity * kStandardGravity;
    }
    return sample;
}

/// For an orientation that they lack, drivers send zeros, or ROS 2's default of 0, 0, 0, 1. From an IMU that has given
/// a true one, zeros are a fault instead, and are passed on to be counted as one.
std::optional<Eigen::Quaterniond> ImuHabits::orientationOf(const ImuSample& sample, double interval) {
    const std::optional<Eigen::Quaterniond>& reported = sample.orientation;
    if (!reported) return std::nullopt;
    if (const double norm = reported->norm(); !(std::isfinite(norm) && norm > 1e-3))
        return gaveRotation_ ? reported : std::nullopt;
    if (isStuck(sample, interval) || (!gaveRotation_ && reported->vec() == Vec3::Zero())) return std::nullopt;
    gaveRotation_ = true;
    return sensor_.convention == ImuConvention::Ned ? enuFromNed(reported->normalized()) : reported->normalized();
}

bool ImuHabits::isStuck(const ImuSample& sample, double interval) {
    constexpr double kLargestBias = 0.1;
    constexpr double kPlainTurn = radians(20.0);
    if (std::exchange(lastOrientation_, sample.orientation->coeffs()) != sample.orientation->coeffs()) {
        turnedMeanwhile_.setZero();
        return stuck_ = false;
    }
    if (sample.angularVelocity) {
        const Vec3 rate = sensor_.gyroScale.cwiseProduct(*sample.angularVelocity - sensor_.gyroBias);
        if (rate.norm() > kLargestBias && rate.norm() * interval < kPlainTurn / 4.0)
            turnedMeanwhile_ += rate * interval;
    }
    stuck_ = stuck_ || turnedMeanwhile_.norm() > kPlainTurn;
    if (stuck_ && !std::exchange(toldOfOrientation_, true))
        onFault_({topicOr(sensor_, "IMU"), "its orientation stays put while its gyro turns, so it is taken as absent",
                  "a driver with no orientation should set orientation_covariance[0] to -1", true});
    return stuck_;
}

/// The Moon's 1.62 m/s^2 is the weakest gravity that a rover meets.
bool ImuHabits::readsInG(const Vec3& acceleration, double interval) {
    if (!(acceleration.norm() < (inG_ ? 40.0 : 400.0))) return inG_;
    forceSeconds_ = std::min(forceSeconds_ + interval, kForceMemorySeconds);
    meanForce_ += (acceleration - meanForce_) * (interval / forceSeconds_);
    const double misfit = std::abs(meanForce_.norm() - 1.0);
    inG_ = misfit < (inG_ ? 0.35 : 0.2);
    if (misfit < 0.1 && forceSeconds_ == kForceMemorySeconds && !std::exchange(toldOfG_, true))
        onFault_({topicOr(sensor_, "IMU"),
                  fmt::format("feels a gravity of {:.2f}, so its acceleration is read in g", meanForce_.norm()),
                  fmt::format("say so with sensors.imus[{}].units: {{acc: g}}", index_), true,
                  [imu = index_](Vehicle& vehicle) { vehicle.imus[imu].units.emplace("acc", "g"); }});
    return inG_;
}

}  // namespace cairn
