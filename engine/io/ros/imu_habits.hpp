#pragma once

#include <optional>

#include "engine/sensors/input_fault.hpp"
#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Undoes what one IMU's driver does against the conventions: an orientation that is only a placeholder or refers to
/// north, east, down, and an acceleration in g.
class ImuHabits {
public:
    ImuHabits(const Vehicle& vehicle, std::size_t imu, FaultListener onFault);

    ImuSample mend(ImuSample sample);

private:
    std::optional<Eigen::Quaterniond> orientationOf(const ImuSample& sample, double interval);
    bool isStuck(const ImuSample& sample, double interval);
    bool readsInG(const Vec3& acceleration, double interval);

    ImuSensor sensor_;
    std::size_t index_;
    FaultListener onFault_;
    std::optional<Time> lastTime_;

    bool gaveRotation_ = false;
    Eigen::Vector4d lastOrientation_ = Eigen::Vector4d::Zero();
    Vec3 turnedMeanwhile_ = Vec3::Zero();
    bool stuck_ = false;
    bool toldOfOrientation_ = false;

    Vec3 meanForce_ = Vec3::Zero();
    double forceSeconds_ = 0.0;
    bool inG_ = false;
    bool toldOfG_ = false;
};

}  // namespace cairn
