#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "engine/sensors/measurement.hpp"
#include "engine/sensors/vehicle.hpp"
#include "engine/sim/country.hpp"

namespace cairn {

struct DriveOptions {
    std::vector<Vec2> route{};  // waypoints in the world's CRS; empty: a route is planned
    double length = 600.0;      // of a planned route
    double speed = 2.5;
    std::uint64_t seed = 1;
    bool lidar = true;
    bool gnss = true;
    std::optional<double> gnssLostAt{};  // seconds into the drive
    std::optional<double> spoofedAt{};   // from then on the fixes are dragged aside, and still claim to be good
    bool mishaps = true;                 // pauses, and wheels that spin on the spot
};

/// A skid-steer vehicle with imperfect sensors, driven over a world. The same options give the same bytes.
class SimulatedDrive {
public:
    /// Throws an Error for a route that leaves the world, or a world with no room to drive in.
    SimulatedDrive(const World& world, const DriveOptions& options);

    /// As its owner would describe it: the nominal geometry and mounts, with no calibration.
    const Vehicle& vehicle() const;
    /// T_map_body at 100 Hz.
    const std::vector<StampedPose>& truth() const;
    Pose3 truthAt(Time time) const;
    double length() const;
    /// From the start, anew with each call. It may outlive this object.
    std::unique_ptr<MeasurementSource> measurements() const;

    /// Writes log.mcap, vehicle.yaml, truth.csv and simulation.json into a folder, whole or not at all.
    void save(const std::filesystem::path& folder, const Progress& progress = {}) const;

private:
    struct State;
    std::shared_ptr<const State> state_;
};

struct SimulationOptions {
    std::filesystem::path site;
    std::filesystem::path output;
    std::optional<std::filesystem::path> routeFile{};  // replaces drive.route
    DriveOptions drive{};
};

struct SimulationResult {
    Pose2 start;
    double length = 0.0;
    double seconds = 0.0;
};

/// `cairn simulate`.
SimulationResult simulate(const SimulationOptions& options, const Progress& progress);

}  // namespace cairn
