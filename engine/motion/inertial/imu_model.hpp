#pragma once

#include <optional>
#include <vector>

#include "engine/sensors/measurement.hpp"
#include "engine/sensors/notice.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// An IMU's sample as if it were taken at the body origin, on the body's axes, by a calibrated sensor.
struct BodyImu {
    double interval = 0.01;  // seconds since this IMU's last sample
    std::optional<Vec3> rate;
    std::optional<Vec3> force;  // empty too while gravity is on the wrong axis
    std::optional<Vec3> forceAtSensor;
    std::optional<Vec3> rpy;
    double rateVariance = 0.0;
    double shakenYawVariance = 0.0;  // what the noise that the gyro shows now adds to the yaw's, in this interval
    double forceVariance = 0.0;
    double tiltVariance = 0.0;
};

/// One IMU: its mount and calibration, and the bias and vibration that it shows as the vehicle drives.
class ImuModel {
public:
    explicit ImuModel(ImuSensor sensor);

    /// While the wheels stand, a quiet gyro shows its bias. Faults of the set-up are told once, in `notices`.
    BodyImu read(const ImuSample& sample, bool wheelsStand, Notices& notices);

    const ImuSensor& sensor() const { return sensor_; }
    std::optional<double> yawRateBias() const;
    /// The strength of gravity as this IMU reads it; it is not Earth's everywhere.
    double gravity() const { return gravity_; }

private:
    void learnBias(const Vec3& rate, double interval, bool wheelsStand);
    double shakenYawVariance(double yawRate, double interval);
    void readForce(const ImuSample& sample, BodyImu& body, Notices& notices);

    ImuSensor sensor_;
    std::optional<Time> lastTime_;
    std::optional<Vec3> lastRate_;
    std::optional<Vec3> lastForce_;
    Vec3 bias_ = Vec3::Zero();
    double biasSeconds_ = 0.0;
    Vec3 restSum_ = Vec3::Zero();
    double restSeconds_ = 0.0;
    std::optional<Vec3> lastRest_;
    double vibration_ = 0.0;
    double lastYawRateStep_ = 0.0;
    double yawRateNoise_ = 0.0;  // the variance of one sample
    Vec3 meanForce_ = Vec3::Zero();
    double forceSeconds_ = 0.0;
    double gravity_ = 9.80665;
    bool toldOfNoise_ = false;
    bool toldOfGravity_ = false;
};

}  // namespace cairn
