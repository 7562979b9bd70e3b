#pragma once

#include <array>
#include <deque>
#include <span>
#include <string>
#include <vector>

#include "engine/sensors/measurement.hpp"

namespace cairn {

/// The pool from which a speed model chooses: for each of the six IMU signals its statistics, its three strongest
/// harmonics and its correlation with 109 Haar wavelets; and a few measures of what the wheels are doing.
const std::vector<std::string>& motionFeatureNames();

/// The last moments of one IMU and of the wheels.
class MotionWindow {
public:
    /// A window holds `samples` IMU samples, which should span about `seconds`.
    MotionWindow(double seconds, std::size_t samples) : seconds_(seconds), samples_(samples) {}

    void addImu(Time time, const Vec3& bodyRate, const Vec3& bodyAcceleration);
    void addWheels(const WheelSample& sample);

    /// False until the window is full, and while the IMU is silent or runs at another rate.
    bool ready() const;
    /// The features with these indices in motionFeatureNames(). Needs ready().
    std::vector<double> features(std::span<const std::size_t> indices) const;

private:
    struct Inertial {
        Time time = 0;
        std::array<double, 6> signals{};
    };

    std::vector<double> signal(std::size_t number) const;
    std::vector<double> wheelFeatures() const;

    double seconds_;
    std::size_t samples_;
    std::deque<Inertial> inertial_;
    std::deque<WheelSample> wheels_;
};

}  // namespace cairn
