#include "engine/motion/inertial/imu_watch.hpp"

#include <utility>

namespace cairn {

bool FreezeWatch::frozen(const ImuSample& sample, bool wheelsTurn) {
    constexpr Time kLongestHold = 100 * kMillisecond;
    if (!sample.angularVelocity) return frozen_;
    const Time held = sample.time - changedAt_;
    if (rate_ == sample.angularVelocity) {
        frozen_ = frozen_ || (wheelsTurn && reversals_ > 0.25 && held > std::max(kLongestHold, 2 * longestHold_));
        return frozen_;
    }
    const double step = rate_ ? (*sample.angularVelocity - *rate_).sum() : 0.0;
    reversals_ += 0.01 * ((step * std::exchange(lastStep_, step) < 0.0 ? 1.0 : 0.0) - reversals_);
    if (rate_ && !frozen_ && wheelsTurn && held < kSecond)
        longestHold_ = std::max(held, longestHold_ - longestHold_ / 100);
    rate_ = sample.angularVelocity;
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
