#pragma once

#include <string>
#include <vector>

#include "engine/calibration/recorded_drive.hpp"

namespace cairn {

/// One stretch of a drive, with the factor predicted by a model that was trained without it.
struct SpeedPrediction {
    std::size_t drive = 0;
    Time time = 0;
    double distance = 0.0;  // by the wheels
    double trueFactor = 1.0;
    double predictedFactor = 1.0;
};

struct SpeedTraining {
    std::string model;  // JSON, for Vehicle::speedModel; empty when the drives are too short to learn from
    std::vector<std::string> features;  // those chosen, best first; none when they did not beat the constant
    double constant = 1.0;              // the best single factor
    double distance = 0.0;              // metres of driving that were learned from
    /// Root mean square error, in metres, of the length of a held-out stretch.
    double nominalError = 0.0;
    double constantError = 0.0;
    double adaptiveError = 0.0;
    std::vector<SpeedPrediction> heldOut;
    std::string summary;  // one line for the user
};

/// Learns the terrain-adaptive correction from drives with a reference. It is validated by holding out whole drives
/// (or, of fewer than three, long blocks), and falls back to the constant unless it beats that there.
SpeedTraining learnSpeedModel(const Vehicle& vehicle, const std::vector<RecordedDrive>& drives,
                              const Progress& progress);

}  // namespace cairn
