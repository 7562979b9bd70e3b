#pragma once

#include <optional>

#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"

namespace cairn {

/// The speed model that `train` stored in the site for this vehicle takes the place of the vehicle file's.
inline Vehicle withLearnedOdometry(Vehicle vehicle, const std::optional<Site>& site) {
    if (site)
        vehicle.speedModel = site->attachment(learnedName(vehicle.name, "odometry.json")).value_or(vehicle.speedModel);
    return vehicle;
}

}  // namespace cairn
