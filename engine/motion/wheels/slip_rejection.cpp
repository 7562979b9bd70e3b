#include "engine/motion/wheels/slip_rejection.hpp"

#include <utility>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr Time kLongestSpin = 12 * kSecond;  // by then the accelerometers have drifted as far as the wheels are wrong
constexpr Time kRecovery = 2 * kSecond;
constexpr Time kAftermath = 5 * kSecond;
constexpr double kSurgeSeconds = 1.0;
constexpr double kCreepSeconds = 1.5;

double wheelVariance(double speed, double acceleration) {
    return square(0.01) + square(0.035) * std::abs(speed) + square(0.02) * std::abs(acceleration);
}

double inflation(double mahalanobis) {
    return mahalanobis < 2.0 ? 1.0 : mahalanobis < 3.0 ? 10.0 : mahalanobis < 4.0 ? 50.0 : 200.0;
}

}  // namespace

void SlipRejection::observe(const WheelSample& sample) {
    constexpr double kSlowestReport = 0.5;
    if (lastChange_ && sample.left == lastChange_->left) return;  // one side only, as the two may take turns
    const double period = lastChange_ ? toSeconds(sample.time - lastChange_->time) : 0.0;
    if (period > 0.0 && period < kSlowestReport) reportPeriod_ += 0.05 * (period - reportPeriod_);
    lastChange_ = sample;
}

/// Slow wheels tell of the past. While the speed changes, and until they have caught up, that is no sign of slip.
double SlipRejection::stalenessVariance(Time time, double acceleration) {
    constexpr double kPrompt = 0.15;  // seconds; the usual variance covers wheels that report faster
    if (reportPeriod_ < kPrompt) return 0.0;
    const double faded = std::exp(-std::abs(toSeconds(time - peakAt_)) / reportPeriod_);
    peakAcceleration_ = std::max(std::abs(acceleration), faded * peakAcceleration_);
    peakAt_ = time;
    return square(reportPeriod_ * peakAcceleration_);
}

std::optional<double> SlipRejection::weigh(Time time, double wheelSpeed, const Motion& body) {
    const double variance = wheelVariance(wheelSpeed, body.acceleration) + stalenessVariance(time, body.acceleration);
    if (gaveUpAt_ && std::abs(time - *gaveUpAt_) < kRecovery) return variance;

    // Only wheels that outrun the body are spinning; those that lag it are a sign that the accelerometers drifted.
    const double excess = (wheelSpeed - body.speed) * (wheelSpeed < 0.0 ? -1.0 : 1.0);
    const double mahalanobis = std::abs(excess) / std::sqrt(body.variance + variance);
    if (spinningSince_) {
        spunAt_ = time;
        const bool tooLong = std::abs(time - *spinningSince_) > kLongestSpin;
        // After a surge the accelerometers need not have made up the whole of the difference.
        const bool afterSurge =
            std::exchange(surging_, std::abs(body.speed) - latelyInSpin_ > 0.17 * std::abs(wheelSpeed)) && !surging_;
        const bool gripped = excess < (afterSurge ? 0.5 : 0.3) * std::abs(wheelSpeed);
        if (!tooLong && !gripped && std::abs(wheelSpeed) > 0.1) return std::nullopt;
        if (tooLong) gaveUpAt_ = time;
        spinningSince_.reset();
        return variance;
    }
    if (mahalanobis > 3.0 && excess > 0.15 + 0.3 * std::abs(wheelSpeed) && std::abs(wheelSpeed) > 0.1) {
        spinningSince_ = time;
        surging_ = false;
        slowestInSpin_ = latelyInSpin_ = std::abs(wheelSpeed);
        return std::nullopt;
    }
    return wheelSpeed == 0.0 ? variance : variance * inflation(mahalanobis);
}

double SlipRejection::speedInSpin(double bodySpeed, double wheelSpeed, double interval) {
    // Wheels that spin forwards do not drive the vehicle backwards.
    const double ahead = std::max(0.0, wheelSpeed < 0.0 ? -bodySpeed : bodySpeed);
    slowestInSpin_ = std::min(slowestInSpin_, ahead);
    latelyInSpin_ = std::lerp(latelyInSpin_, ahead, std::min(1.0, interval / kSurgeSeconds));
    if (surging_) return bodySpeed;
    // Grip returns with a surge. A slow gain is the accelerometers' noise, which the shaking makes large.
    return std::copysign(std::lerp(ahead, slowestInSpin_, std::min(1.0, interval / kCreepSeconds)), wheelSpeed);
}

bool SlipRejection::spunLately(Time time) const {
    return spunAt_ && std::abs(time - *spunAt_) < kAftermath;
}

}  // namespace cairn
