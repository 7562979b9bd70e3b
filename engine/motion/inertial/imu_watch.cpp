#include "engine/motion/inertial/imu_watch.hpp"

#include <utility>

namespace cairn {
namespace {

/// Rates that are rounded may well stay the same while the rest changes.
bool repeats(const ImuSample& sample, const ImuSample& last) {
    const auto attitude = [](const ImuSample& each) {
        return each.orientation.value_or(Eigen::Quaterniond::Identity());
    };
    return sample.angularVelocity == last.angularVelocity && sample.acceleration == last.acceleration &&
           attitude(sample).coeffs() == attitude(last).coeffs();
}

}  // namespace

bool FreezeWatch::frozen(const ImuSample& sample, bool wheelsTurn) {
    constexpr Time kLongestHold = 100 * kMillisecond;
    if (!sample.angularVelocity) return frozen_;
    const Time held = sample.time - changedAt_;
    if (last_ && repeats(sample, *last_)) {
        frozen_ = frozen_ || (wheelsTurn && reversals_ > 0.25 && held > std::max(kLongestHold, 2 * longestHold_));
        return frozen_;
    }
    const double step = last_ ? (*sample.angularVelocity - *last_->angularVelocity).sum() : 0.0;
    reversals_ += 0.01 * ((step * std::exchange(lastStep_, step) < 0.0 ? 1.0 : 0.0) - reversals_);
    if (last_ && !frozen_ && wheelsTurn && held < kSecond)
        longestHold_ = std::max(held, longestHold_ - longestHold_ / 100);
    last_ = sample;
    changedAt_ = sample.time;
    frozen_ = false;
    return false;
}

double SwayMeter::add(const Vec3& rate, double interval) {
    const auto share = [interval](double seconds) { return interval / (interval + seconds); };
    if (!slow_) slow_ = rate;
    *slow_ += share(0.5) * (rate - *slow_);
    once_ += share(0.05) * (rate - *slow_ - once_);
    twice_ += share(0.05) * (once_ - twice_);
    meanSquare_ += share(0.3) * (twice_.squaredNorm() - meanSquare_);
    return std::sqrt(meanSquare_);
}

}  // namespace cairn
