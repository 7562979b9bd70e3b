#include "engine/sensors/validity.hpp"

namespace cairn {
namespace {

// Each comparison is written so that NaN fails it.
bool badRate(const ImuSample& sample) {
    return sample.angularVelocity && !(sample.angularVelocity->norm() < 40.0);
}

bool badAcceleration(const ImuSample& sample) {
    return sample.acceleration && !(sample.acceleration->norm() < 400.0);
}

bool badOrientation(const ImuSample& sample) {
    return sample.orientation && !(std::abs(sample.orientation->norm() - 1.0) < 0.1);
}

}  // namespace

std::optional<ImuSample> usablePart(ImuSample sample) {
    if (badRate(sample)) sample.angularVelocity.reset();
    if (badAcceleration(sample)) sample.acceleration.reset();
    if (badOrientation(sample)) sample.orientation.reset();
    if (!sample.angularVelocity && !sample.acceleration && !sample.orientation) return std::nullopt;
    return sample;
}

bool isUsable(const WheelSample& sample) {
    return std::abs(sample.left) < 100.0 && std::abs(sample.right) < 100.0 &&
           std::abs(sample.steering.value_or(0.0)) < kPi;
}

bool isUsable(const GnssFix& fix) {
    return fix.valid && std::abs(fix.position.latitude) <= 90.0 && std::abs(fix.position.longitude) <= 360.0 &&
           fix.covariance.allFinite();
}

bool hasFault(const Measurement& measurement) {
    if (const auto* imu = std::get_if<ImuSample>(&measurement))
        return badRate(*imu) || badAcceleration(*imu) || badOrientation(*imu) ||
               (!imu->angularVelocity && !imu->acceleration && !imu->orientation);
    if (const auto* wheels = std::get_if<WheelSample>(&measurement)) return !isUsable(*wheels);
    if (const auto* fix = std::get_if<GnssFix>(&measurement)) return fix->valid && !isUsable(*fix);
    return false;
}

}  // namespace cairn
