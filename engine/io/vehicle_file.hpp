#pragma once

#include <filesystem>
#include <string>

#include "engine/sensors/vehicle.hpp"

// vehicle.yaml, as docs/vehicle.md describes it.
namespace cairn {

Vehicle readVehicle(const std::filesystem::path& path);
void writeVehicle(const std::filesystem::path& path, const Vehicle& vehicle);

/// `source` names the text in errors.
Vehicle parseVehicle(const std::string& yaml, const std::string& source);
/// Values that are at their defaults are left out.
std::string formatVehicle(const Vehicle& vehicle);

}  // namespace cairn
