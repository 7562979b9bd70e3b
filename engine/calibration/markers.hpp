#pragma once

#include <filesystem>
#include <string>

#include "engine/base/progress.hpp"

namespace cairn {

struct MarkerOptions {
    std::filesystem::path video;
    /// A table of four or more points at the markers' height: pixel columns u and v, and metric x and y.
    std::filesystem::path controlPoints;
    std::filesystem::path output;
    std::string front = "red";  // a colour's name, or a hue in degrees
    std::string rear = "blue";
    double separation = 0.0;      // metres between the markers
    double middleAhead = 0.0;     // of the point midway between them, from the body origin
    std::string startTime = "0";  // of the first frame on the log's clock: seconds, or ISO 8601
};

struct MarkerResult {
    std::size_t frames = 0;
    std::size_t tracked = 0;
    double controlError = 0.0;     // root mean square, in metres; 0 with only four points
    double separationError = 0.0;  // likewise, of the markers' separation as seen: a measure of the track's error
};

/// Follows two coloured markers on the vehicle through a fixed camera's video, and writes the body's track as CSV.
MarkerResult trackMarkers(const MarkerOptions& options, const Progress& progress);

}  // namespace cairn
