#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/calibration/speed_training.hpp"

namespace cairn {

/// One quantity that the drive revealed.
struct Finding {
    std::string name;  // such as "effective track" or "/imu/data gyro bias z"
    double value = 0.0;
    double sigma = 0.0;
    std::string unit;
    bool applied = true;  // false: the vehicle's own value was kept, as the drive could not improve on it
};

/// Something that the drive could not reveal, and the manoeuvre that would.
struct Unrevealed {
    std::string name;
    std::string remedy;
};

struct Calibration {
    Vehicle vehicle;
    std::vector<Finding> findings;
    std::vector<Unrevealed> unrevealed;
    std::vector<std::string> warnings;  // such as a gyro that turns the wrong way
    std::optional<SpeedTraining> speed;
};

struct CalibrationOptions {
    std::vector<std::filesystem::path> logs;
    std::vector<std::filesystem::path> truths;     // none (GNSS then serves), or one reference track for each log
    std::optional<std::filesystem::path> vehicle;  // to refine; without it the topics are found in the first log
    std::optional<std::filesystem::path> output;   // the vehicle file to write
    bool adaptive = true;                          // also learn the terrain-adaptive correction
};

/// `cairn calibrate`.
Calibration calibrate(const CalibrationOptions& options, const Progress& progress);

/// The same on drives in memory, which were read with `vehicle`. It learns no speed model.
Calibration calibrateVehicle(const Vehicle& vehicle, std::vector<RecordedDrive> drives, const Progress& progress);

/// A table for people to read.
std::string describe(const Calibration& calibration);
std::string toJson(const Calibration& calibration);

}  // namespace cairn
