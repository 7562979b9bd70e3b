#pragma once

#include "engine/io/ros/odometry_twist.hpp"

namespace cairn {

/// The rim speeds, and an Ackermann vehicle's steering, that give this speed and yaw rate.
WheelSample wheelsFromTwist(const WheelGeometry& geometry, Time time, double speed, double yawRate);
/// The same for the speed of the rear axle and the steering angle.
WheelSample wheelsFromSteering(const WheelGeometry& geometry, Time time, double speed, double steering);

/// Turns JointState, Odometry, Twist and AckermannDrive messages into rim speeds.
class WheelDecoder {
public:
    WheelDecoder(const Vehicle& vehicle, FaultListener onFault);

    std::optional<WheelSample> decode(const RawMessage& message);
    /// Throws Error if joint states have come, but not for every joint of the vehicle.
    void requireJoints() const;

private:
    struct Joint {
        std::string name;
        double sign = 1.0;
        std::optional<double> rate;
        std::optional<double> position;
        Time time = 0;
        bool reportsRate = false;
        Agreement rateWithAngle;

        void update(Time now, double newPosition, double newRate);
    };

    static std::vector<Joint> jointsNamed(const std::vector<std::string>& names);
    static bool update(std::vector<Joint>& joints, const JointState& state, double rateUnit);
    static std::optional<double> mean(const std::vector<Joint>& joints, std::optional<double> Joint::*value);
    std::optional<WheelSample> fromJoints(const JointState& state);
    std::optional<WheelSample> fromOdometry(const OdometryMessage& odometry);
    bool isStrayZeros(const JointState& state);
    bool passesOver(Time time, bool zeros);
    void compareRatesWithAngles();

    WheelGeometry geometry_;
    std::string topic_;
    std::vector<Joint> left_;
    std::vector<Joint> right_;
    std::vector<Joint> steering_;
    std::vector<std::string> seen_;
    std::size_t messages_ = 0;
    FaultListener onFault_;
    double rateUnit_;
    OdometryTwist twist_;
    std::optional<Time> lastTelling_;  // of a message that was more than zeros
    bool afterZeros_ = false;
    int interruptions_ = 0;
    bool toldOfRates_ = false;
};

}  // namespace cairn
