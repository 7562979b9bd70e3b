#pragma once

#include "engine/calibration/checks/wheel_window.hpp"
#include "engine/sensors/agreement.hpp"
#include "engine/sensors/input_fault.hpp"
#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Holds an IMU against gravity, against itself and against the wheels.
class ImuCheck {
public:
    ImuCheck(const Vehicle& vehicle, std::size_t imu, FaultListener onFault);

    void add(const ImuSample& sample);
    /// Ends a window. `wheels` is empty if they said nothing in it.
    void judge(double seconds, const std::optional<WheelWindow>& wheels);

private:
    struct MeanVector {
        Vec3 sum = Vec3::Zero();
        double count = 0.0;

        void add(const Vec3& value);
        Vec3 value() const { return sum / count; }
    };

    void judgeGravity();
    void judgeOrientation();
    void judgeTurning();
    void blameReversedTurn();
    void tell(bool& told, const std::string& evidence, const std::string& remedy,
              std::function<void(ImuSensor&)> mend = {});
    std::string key(const char* name) const;

    ImuSensor sensor_;
    WheelSensor wheelSensor_;
    std::size_t index_;
    FaultListener onFault_;

    double seconds_ = 0.0;  // in which it has spoken
    bool spoke_ = false;
    bool tellsTurning_ = false;
    MeanVector force_;         // on the body's axes
    MeanVector forceInWorld_;  // by its own orientation
    MeanVector rateInWindow_;
    std::optional<double> yaw_;
    std::optional<double> yawChangeInWindow_;
    Agreement gyroWithWheels_;
    Agreement orientationWithWheels_;
    double wheelsAhead_ = 0.0;
    double wheelsOpposed_ = 0.0;
    bool toldOfGravity_ = false;
    bool toldOfOrientation_ = false;
    bool toldOfTurning_ = false;
};

}  // namespace cairn
