#pragma once

#include "engine/io/log.hpp"

namespace cairn {

struct DiscoveredVehicle {
    Vehicle vehicle;             // its wheels' geometry is a placeholder
    bool radiusMatters = false;  // the log gives the wheels' turning, not their speed
};

/// Chooses the topics, joints or columns of each sensor by their types and names, and notes each choice.
/// Throws an Error, about `logName`, when it finds no wheels.
DiscoveredVehicle discoverVehicle(const LogInfo& log, const std::string& logName, const Progress& progress);

}  // namespace cairn
