#pragma once

#include "engine/calibration/recorded_drive.hpp"

namespace cairn {

/// A few seconds of driving, long enough for the reference to tell how far they really led.
struct SpeedExample {
    std::size_t drive = 0;
    Time time = 0;
    double distance = 0.0;  // by the wheels
    double factor = 1.0;    // the true distance over that
    /// The mean of each feature, weighted by distance: the factor that a linear model gives for these is the one that
    /// it would have applied over the whole example.
    Eigen::VectorXd features;
    Eigen::VectorXd squares;  // likewise, of their squares
};

/// With `windowSamples` of 0 the examples have no features.
std::vector<SpeedExample> speedExamples(const Vehicle& vehicle, const std::vector<RecordedDrive>& drives,
                                        double windowSeconds, std::size_t windowSamples, const Progress& progress);

}  // namespace cairn
