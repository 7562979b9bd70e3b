#pragma once

#include <optional>

#include "engine/io/ros/measurement_decoder.hpp"

namespace cairn {

/// Turns the quaternions that one IMU reports into rotations against east, north, up.
class ImuOrientation {
public:
    explicit ImuOrientation(const ImuSensor& sensor) : ned_(sensor.convention == ImuConvention::Ned) {}

    /// Many drivers send zeros for an orientation that they lack. From an IMU that has given a true one, they are a
    /// fault instead, and are passed on to be counted as one.
    std::optional<Eigen::Quaterniond> from(const std::optional<Eigen::Quaterniond>& reported) {
        if (!reported) return std::nullopt;
        if (const double norm = reported->norm(); !(std::isfinite(norm) && norm > 1e-3))
            return gaveRotation_ ? reported : std::nullopt;
        gaveRotation_ = true;
        return ned_ ? enuFromNed(reported->normalized()) : reported->normalized();
    }

private:
    bool ned_;
    bool gaveRotation_ = false;
};

}  // namespace cairn
