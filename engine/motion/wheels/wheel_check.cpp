#include "engine/motion/wheels/wheel_check.hpp"

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/motion/wheels/kinematics.hpp"

namespace cairn {
namespace {

using notice::Fault;

constexpr double kSlidingSpeed = 0.7;    // no vehicle stops from this between two samples
constexpr double kSlideSeconds = 3.0;    // for which the accelerometers alone can vouch for a slide
constexpr double kRockingSeconds = 2.0;  // a sprung body rocks for a while after it has stopped
constexpr double kLeastSway = 0.015;     // rad/s
constexpr double kShareOfDrivingSway = 0.3;
constexpr Time kSettling = 300 * kMillisecond;

bool stands(double rimSpeed) {
    return std::abs(rimSpeed) < kStandingSpeed;
}

double speedOf(const LocalState& local) {
    return local.filter.mean[LocalEkf::kVelocity];
}

double yawRateOf(const LocalState& local) {
    return local.filter.mean[LocalEkf::kRate + 2];
}

}  // namespace

WheelCheck::WheelCheck(const WheelGeometry& wheels) : differenceByRate_(rateSquared_ * turningTrack(wheels)) {}

std::optional<WheelSample> WheelCheck::review(WheelSample sample, const LocalState& local) {
    const double interval = std::clamp(toSeconds(sample.time - std::exchange(lastAt_, sample.time)), 0.0, 0.5);
    if (stands(sample.left) && stands(sample.right)) {
        stoodAt_ = sample.time;
        if (bodyMoves(local)) {
            fault_ = Fault::WheelsStand;
            return std::nullopt;
        }
        if (fault_ == Fault::WheelsStand) fault_ = Fault::None;
        return sample;
    }

    // An encoder that comes back has counted only a part of its first interval.
    if (fault_ == Fault::WheelsStand && std::abs(sample.time - stoodAt_) < kSettling) return std::nullopt;
    rolledAt_ = sample.time;
    fault_ = deadSide(sample, local);
    if (fault_ == Fault::None) learn(sample, local, interval);
    const double difference = local.hasGyro() ? track() * yawRateOf(local) : 0.0;
    if (fault_ == Fault::LeftEncoderDead) sample.left = sample.right - difference;
    if (fault_ == Fault::RightEncoderDead) sample.right = sample.left + difference;
    return sample;
}

bool WheelCheck::bodyMoves(const LocalState& local) const {
    const double stood = toSeconds(lastAt_ - rolledAt_);
    const bool known = fault_ == Fault::WheelsStand;
    const bool slides = local.fresh(local.forceAt) && stood < kSlideSeconds &&
                        std::abs(speedOf(local)) > (known ? 0.3 : 1.0) * kSlidingSpeed;
    const bool sways = local.hasGyro() && (known || stood > kRockingSeconds) &&
                       local.sway > (known ? 0.4 : 1.0) * std::max(kLeastSway, kShareOfDrivingSway * drivingSway_);
    return slides || sways;
}

/// One side may stand in a pivot, but then the vehicle turns; or while the other spins, but then it does not keep up.
Fault WheelCheck::deadSide(const WheelSample& sample, const LocalState& local) const {
    if (!stands(sample.left) && !stands(sample.right)) return Fault::None;
    const Fault suspected = stands(sample.left) ? Fault::LeftEncoderDead : Fault::RightEncoderDead;
    if (fault_ == suspected) return suspected;
    const double live = sample.left + sample.right;
    const bool turns = !local.hasGyro() || track() * yawRateOf(local) / (sample.right - sample.left) > 0.4;
    const bool keepsUp = speedOf(local) / live > 0.4;
    return std::abs(live) > 0.3 && !turns && keepsUp ? suspected : Fault::None;
}

void WheelCheck::learn(const WheelSample& sample, const LocalState& local, double interval) {
    if (!local.hasGyro()) return;
    drivingSway_ += interval / 20.0 * (local.sway - drivingSway_);
    const double difference = sample.right - sample.left;
    if (difference * yawRateOf(local) <= 0.0 || std::abs(yawRateOf(local)) < 0.05) return;
    const double kept = 1.0 - interval / 60.0;
    rateSquared_ = kept * rateSquared_ + interval * square(yawRateOf(local));
    differenceByRate_ = kept * differenceByRate_ + interval * difference * yawRateOf(local);
}

}  // namespace cairn
