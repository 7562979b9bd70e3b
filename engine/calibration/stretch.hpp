#pragma once

#include <span>

#include "engine/calibration/recorded_drive.hpp"

namespace cairn {

inline constexpr Time kStretchStep = 50 * kMillisecond;
inline constexpr double kStretchSeconds = toSeconds(kStretchStep);

/// The sensors' means over one step, calibrated and on the body's axes.
struct DriveStep {
    WheelSample wheels;  // its time is when the step begins
    std::optional<Vec3> rate;
    std::optional<Vec3> force;
    std::optional<Mat3> attitude;

    bool standing() const { return std::max(std::abs(wheels.left), std::abs(wheels.right)) < 0.005; }
};

/// A part of a drive with no gap in its data, resampled to even steps so that sensors can be compared.
struct DriveStretch {
    const RecordedDrive* drive = nullptr;
    std::vector<DriveStep> steps;

    /// The reference points from the beginning of step `first` to the end of the step before `last`.
    std::span<const ReferencePoint> reference(std::size_t first, std::size_t last) const;
};

/// With the vehicle's IMU of this index, or with the wheels alone when there is none.
std::vector<DriveStretch> stretchesOf(const std::vector<RecordedDrive>& drives, const Vehicle& vehicle,
                                      std::size_t imu = 0);

Vec3 bodyRate(const ImuSensor& sensor, const Vec3& measured);
Vec3 bodyForce(const ImuSensor& sensor, const Vec3& measured);

/// Dead reckoning in the plane through some steps, from the origin.
class ReckonedPath {
public:
    /// The gyro's yaw rate is taken as `gyroScale * (rate - gyroBias)`.
    ReckonedPath(std::span<const DriveStep> steps, const WheelGeometry& wheels, double gyroScale = 1.0,
                 double gyroBias = 0.0);

    /// Its yaw is not wrapped. Beyond the ends it is extrapolated.
    Pose2 at(Time time) const;
    /// How far the wheels' speed ahead carried the vehicle in one step.
    const Vec2& advance(std::size_t step) const { return advances_[step]; }

private:
    Time start_;
    std::vector<Pose2> poses_;
    std::vector<Vec2> advances_;
};

}  // namespace cairn
