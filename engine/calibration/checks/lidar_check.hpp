#pragma once

#include "engine/sensors/input_fault.hpp"
#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Looks in a lidar's first scans for the ground, where its mount says that the ground is.
class LidarCheck {
public:
    LidarCheck(const Vehicle& vehicle, std::size_t lidar, FaultListener onFault);

    void add(const Scan& scan);

private:
    void judge() const;

    LidarSensor sensor_;
    std::size_t index_;
    FaultListener onFault_;
    int scans_ = 0;
    std::vector<Vec3> sample_;  // from the lidar, on the body's axes
};

}  // namespace cairn
