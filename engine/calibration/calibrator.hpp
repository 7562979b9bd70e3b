#pragma once

#include "engine/calibration/calibration.hpp"
#include "engine/calibration/jackknife.hpp"
#include "engine/calibration/stretch.hpp"

namespace cairn {

/// A calibration in the making. Each stage corrects the vehicle, and keeps the drives as that vehicle would read them.
struct Calibrator {
    static constexpr double kUnknownBias = 0.05;  // rad/s

    Calibration result;
    std::vector<RecordedDrive> drives;
    bool geometryGuessed = false;  // no vehicle file was given: radius, track and heading are placeholders
    bool radiusGuessed = false;
    double yawBiasSigma = kUnknownBias;  // of the first IMU, as it now stands
    Measured feltOverImplied;            // acceleration: a last resort for the radius

    Vehicle& vehicle() { return result.vehicle; }
    std::vector<DriveStretch> stretches(std::size_t imu = 0) const { return stretchesOf(drives, result.vehicle, imu); }

    /// Records a finding, in place of any of that name, or that the drive did not reveal it. True when it shows the
    /// `present` value to be wrong, and should be applied.
    bool report(const std::string& name, const Measured& measured, double present, const std::string& unit,
                const std::string& remedy);
    void warn(std::string text) { result.warnings.push_back(std::move(text)); }
};

inline std::string nameOfImu(const ImuSensor& imu) {
    return imu.topic.empty() ? "IMU" : imu.topic;
}

/// Mount, convention, sign, bias, noise and time offset, against gravity and the wheels.
void calibrateImu(Calibrator& calibrator, std::size_t imu);

/// Every IMU; then radius, effective track and centre of rotation, and by a reference the first gyro's scale.
void calibrateAll(Calibrator& calibrator, const Progress& progress);

}  // namespace cairn
