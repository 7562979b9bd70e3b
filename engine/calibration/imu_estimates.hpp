#pragma once

#include <array>

#include "engine/calibration/jackknife.hpp"
#include "engine/calibration/stretch.hpp"

// What a drive tells of an IMU with no reference track. Results are on the body's axes, by the stretches' calibration.
namespace cairn {

struct Upwards {
    Vec3 force = Vec3::Zero();  // the mean specific force, less what the wheels explain
    double sigma = 0.0;         // of its direction, as that of the body's z axis
    /// Whether the IMU's own orientation has that force pointing down: it is then in the other convention.
    bool orientationInverted = false;
};
/// At speed, an error in the yaw rate looks like a roll, so `yawBiasSigma` says how large that may be.
std::optional<Upwards> findUpwards(const std::vector<DriveStretch>& stretches, const WheelGeometry& wheels,
                                   double yawBiasSigma);

std::array<Measured, 3> restingRate(const std::vector<DriveStretch>& stretches);

/// The gyro's turn over the wheels' turn, by least squares over two-second windows.
Measured turnGain(const std::vector<DriveStretch>& stretches, const WheelGeometry& wheels);
/// The same against the plain difference of the rim speeds, inverted.
Measured effectiveTrack(const std::vector<DriveStretch>& stretches);
/// Seconds by which the wheels report a turn after the gyro.
Measured wheelDelay(const std::vector<DriveStretch>& stretches, const WheelGeometry& wheels);

/// How the horizontal force that the IMU feels relates to the acceleration that the wheels imply.
struct FeltMotion {
    Measured yaw;   // of the felt force from the implied one
    Measured gain;  // felt over implied
    bool tiltRatesReversed = false;
};
FeltMotion compareAccelerations(const std::vector<DriveStretch>& stretches);

struct ImuNoise {
    Measured gyro;
    Measured acceleration;
};
/// The noise of one sample, vibration included, from the second differences of the raw samples.
ImuNoise imuNoise(const std::vector<RecordedDrive>& drives, std::size_t imu);

}  // namespace cairn
