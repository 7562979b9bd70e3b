#pragma once

#include <optional>

#include "engine/motion/motion_source.hpp"

namespace cairn {

/// Checks the wheels against the gyro and the accelerometers, for faults other than spin.
class WheelCheck {
public:
    explicit WheelCheck(const WheelGeometry& wheels);

    /// The sample to use: as it is, or with a dead side mended. Empty while the wheels stand under a moving body.
    std::optional<WheelSample> review(WheelSample sample, const LocalState& local);

    notice::Fault fault() const { return fault_; }
    /// The difference between the sides for each rad/s, as the gyro has shown it.
    double track() const { return differenceByRate_ / rateSquared_; }

private:
    bool bodyMoves(const LocalState& local) const;
    notice::Fault deadSide(const WheelSample& sample, const LocalState& local) const;
    void learn(const WheelSample& sample, const LocalState& local, double interval);

    notice::Fault fault_ = notice::Fault::None;
    Time lastAt_ = 0;
    Time rolledAt_ = 0;
    Time stoodAt_ = 0;
    double drivingSway_ = 0.0;
    double rateSquared_ = 0.05;  // sums over the turns, begun with a little of the vehicle file's word
    double differenceByRate_;
};

/// Below this rim speed a wheel stands.
constexpr double kStandingSpeed = 0.005;

}  // namespace cairn
