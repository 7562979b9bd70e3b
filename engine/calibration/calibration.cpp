#include "engine/calibration/calibration.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "engine/calibration/calibrator.hpp"
#include "engine/calibration/checks/sensor_checks.hpp"
#include "engine/calibration/vehicle_discovery.hpp"
#include "engine/io/tracks/track_file.hpp"
#include "engine/io/vehicle_file.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

void check(const CalibrationOptions& options) {
    if (options.logs.empty()) throw UsageError("calibrate", "no log was given", "name at least one");
    if (!options.truths.empty() && options.truths.size() != options.logs.size()) {
        throw UsageError("--truth", fmt::format("there are {} for {} logs", options.truths.size(), options.logs.size()),
                         "give one for each log, in the same order");
    }
    if (!options.output || !fs::exists(*options.output)) return;
    for (const auto* inputs : {&options.logs, &options.truths}) {
        for (const fs::path& input : *inputs) {
            if (std::error_code ignored; !fs::equivalent(input, *options.output, ignored)) continue;
            throw UsageError(input.string(), "it is an input, and would be overwritten", "give -o another name");
        }
    }
}

void attachTruth(RecordedDrive& drive, const fs::path& path, const Progress& progress) {
    const Track track = readTrack(path, {}, "", progress);
    std::vector<StampedPose> poses;
    for (const TrackPoint& point : track.points) {
        poses.push_back({point.time, Eigen::Translation3d(point.position) *
                                         point.orientation.value_or(Eigen::Quaterniond::Identity())});
    }
    if (poses.empty() || (!drive.wheels.empty() && (poses.back().time < drive.wheels.front().time ||
                                                    poses.front().time > drive.wheels.back().time))) {
        throw Error(path.string(), "it shares no time with " + drive.name, "give a track stamped by the log's clock");
    }
    setReference(drive, poses);
    if (!track.geographic) return;
    for (ReferencePoint& point : drive.reference) {
        const std::optional<TrackPoint> source = track.at(point.time);
        point.sigma = source && source->covariance ? std::max(0.02, std::sqrt(source->covariance->trace() / 2.0)) : 1.0;
    }
}

void readDrives(const CalibrationOptions& options, Calibrator& calibrator, const Progress& progress) {
    Vehicle vehicle = calibrator.vehicle();
    vehicle.lidars.clear();
    vehicle.cameras.clear();
    if (!options.truths.empty()) vehicle.gnss.reset();
    std::vector<RecordedDrive>& drives = calibrator.drives;
    const FaultListener warn = [&](const InputFault& fault) {
        if (std::ranges::count(calibrator.result.warnings, fault.text()) == 0) calibrator.warn(fault.text());
        if (fault.overcome && fault.mend) fault.mend(calibrator.vehicle());
    };
    for (const fs::path& log : options.logs) {
        drives.push_back(recordDrive(log.string(), *openLog(log, vehicle, progress, warn), vehicle, progress));
        if (!options.truths.empty()) attachTruth(drives.back(), options.truths[drives.size() - 1], progress);
    }
}

/// What the checks still find with the calibrated vehicle is beyond calibration, and the user must hear of it.
void checkResult(const fs::path& log, Calibrator& calibrator, const Progress& progress) {
    Vehicle vehicle = calibrator.vehicle();
    vehicle.cameras.clear();
    if (!isRecording(log) || !std::ranges::all_of(vehicle.lidars, &LidarSensor::mountGiven)) vehicle.lidars.clear();
    if (!std::ranges::all_of(calibrator.drives, &RecordedDrive::referenceIsGnss)) vehicle.gnss.reset();
    const FaultListener warn = [&](const InputFault& fault) { calibrator.warn(fault.text()); };
    try {
        const auto source = withChecks(openLog(log, vehicle, {}, [](const InputFault&) {}), vehicle, warn);
        for (std::size_t count = 0; source->next(); ++count)
            if (count % 2000 == 0) progress.step("Checking the result", source->fractionRead());
    } catch (const Error& refusal) {
        progress.note(std::string("The result is not checked against the log: ") + refusal.what());
    }
}

/// Lengths that no drive shows get values in a usual proportion to those that it did.
void guessGeometry(Calibrator& calibrator) {
    WheelGeometry& wheels = calibrator.vehicle().wheels;
    if (calibrator.radiusGuessed) {
        const double widening = wheels.drive == Drive::SkidSteer ? 1.6 : 1.0;
        wheels.track = std::round(100.0 * wheels.effectiveTrack.value_or(5.0 * wheels.radius) / widening) / 100.0;
    }
    auto& missing = calibrator.result.unrevealed;
    missing.push_back(
        {calibrator.radiusGuessed ? "track, wheelbase and wheel width" : "wheel radius and width, track and wheelbase",
         "the file holds placeholders: measure them, and calibrate again with --vehicle"});
}

void listUnplacedSensors(Calibration& calibration) {
    const Vehicle& vehicle = calibration.vehicle;
    std::vector<const MountedSensor*> sensors;
    for (const auto& lidar : vehicle.lidars) sensors.push_back(&lidar);
    for (const auto& camera : vehicle.cameras) sensors.push_back(&camera);
    if (vehicle.gnss) sensors.push_back(&*vehicle.gnss);
    for (const MountedSensor* sensor : sensors) {
        if (sensor->mountGiven) continue;
        calibration.unrevealed.push_back({(sensor->topic.empty() ? "GNSS" : sensor->topic) + " mount",
                                          "measure its xyz and rpy_deg, or record /tf_static"});
    }
}

void learnSlip(Calibrator& calibrator, const Progress& progress) {
    SpeedTraining training = learnSpeedModel(calibrator.vehicle(), calibrator.drives, progress);
    if (training.model.empty()) {
        calibrator.result.unrevealed.push_back(
            {"terrain-adaptive correction", "drive a few hundred metres on mixed ground, with GNSS or --truth"});
        return;
    }
    // The constant is the speed scale's job, so only a model with features is worth its place in the file.
    if (!training.features.empty()) calibrator.vehicle().speedModel = training.model;
    calibrator.result.speed = std::move(training);
}

/// Rounded to the second digit of its uncertainty.
std::string figureOf(const Finding& finding) {
    const int decimals = std::clamp(1 - static_cast<int>(std::floor(std::log10(std::max(finding.sigma, 1e-9)))), 0, 7);
    return fmt::format("{:>10.{}f} +- {:.{}f} {}", finding.value, decimals, finding.sigma, decimals, finding.unit);
}

}  // namespace

Calibration calibrate(const CalibrationOptions& options, const Progress& progress) {
    check(options);
    const fs::path& firstLog = options.logs.front();
    Calibrator calibrator;
    if (options.vehicle) {
        calibrator.vehicle() = readVehicle(*options.vehicle);
    } else {
        DiscoveredVehicle found = discoverVehicle(inspectLog(firstLog, progress), firstLog.string(), progress);
        calibrator.vehicle() = std::move(found.vehicle);
        calibrator.geometryGuessed = true;
        calibrator.radiusGuessed = found.radiusMatters;
    }
    calibrator.vehicle() = withMountsFromLog(calibrator.vehicle(), firstLog, progress);
    readDrives(options, calibrator, progress);

    calibrateAll(calibrator, progress);
    if (options.adaptive) learnSlip(calibrator, progress);
    if (calibrator.geometryGuessed) guessGeometry(calibrator);
    checkResult(firstLog, calibrator, progress);
    listUnplacedSensors(calibrator.result);
    if (options.output) writeVehicle(*options.output, calibrator.vehicle());
    return std::move(calibrator.result);
}

Calibration calibrateVehicle(const Vehicle& vehicle, std::vector<RecordedDrive> drives, const Progress& progress) {
    Calibrator calibrator;
    calibrator.vehicle() = vehicle;
    calibrator.drives = std::move(drives);
    calibrateAll(calibrator, progress);
    return std::move(calibrator.result);
}

std::string describe(const Calibration& calibration) {
    std::size_t width = 0;
    for (const Finding& finding : calibration.findings) width = std::max(width, finding.name.size());
    std::string text;
    for (const Finding& finding : calibration.findings) {
        text += fmt::format("{:<{}} {:<32}{}\n", finding.name, width, figureOf(finding),
                            finding.applied ? "applied" : "kept as it was");
    }
    if (calibration.speed) text += "\nTerrain-adaptive correction: " + calibration.speed->summary + ".\n";
    if (!calibration.warnings.empty()) text += "\nWorth knowing:\n";
    for (const std::string& warning : calibration.warnings) text += "  " + warning + ".\n";
    if (!calibration.unrevealed.empty()) text += "\nNot revealed by this drive:\n";
    for (const auto& [name, remedy] : calibration.unrevealed) text += fmt::format("  {}: {}.\n", name, remedy);
    return text;
}

std::string toJson(const Calibration& calibration) {
    using nlohmann::json;
    json out{{"findings", json::array()}, {"unrevealed", json::array()}, {"warnings", calibration.warnings}};
    for (const auto& [name, value, sigma, unit, applied] : calibration.findings) {
        out["findings"].push_back(
            {{"name", name}, {"value", value}, {"sigma", sigma}, {"unit", unit}, {"applied", applied}});
    }
    for (const auto& [name, remedy] : calibration.unrevealed)
        out["unrevealed"].push_back({{"name", name}, {"remedy", remedy}});
    if (const auto& speed = calibration.speed) {
        out["adaptive"] = {{"features", speed->features},           {"constant", speed->constant},
                           {"distance", speed->distance},           {"examples", speed->heldOut.size()},
                           {"nominal_error", speed->nominalError},  {"constant_error", speed->constantError},
                           {"adaptive_error", speed->adaptiveError}};
    }
    return out.dump(2, ' ', false, json::error_handler_t::replace);
}

}  // namespace cairn
