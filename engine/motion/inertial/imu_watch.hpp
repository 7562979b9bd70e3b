#pragma once

#include <optional>

#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Notices an IMU that repeats one sample. Only one that has shown noise can be told from a perfect one.
class FreezeWatch {
public:
    bool frozen(const ImuSample& sample, bool wheelsTurn);

private:
    std::optional<ImuSample> last_;
    double lastStep_ = 0.0;
    double reversals_ = 0.0;  // a running share of the changes that undo the one before
    Time changedAt_ = 0;
    Time longestHold_ = 0;  // some drivers repeat each value until they have a new one
    bool frozen_ = false;
};

/// How much the body turns and tilts, in the band in which driving does so. An idling engine shakes faster, and a
/// gyro's bias changes more slowly.
class SwayMeter {
public:
    /// The RMS of late, in rad/s.
    double add(const Vec3& rate, double interval);

private:
    std::optional<Vec3> slow_;
    Vec3 once_ = Vec3::Zero();
    Vec3 twice_ = Vec3::Zero();
    double meanSquare_ = 0.0;
};

}  // namespace cairn
