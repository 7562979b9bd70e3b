#pragma once

#include <cstdint>
#include <filesystem>

#include "engine/base/progress.hpp"

namespace cairn {

struct DemoOptions {
    std::filesystem::path output = "cairn-demo";
    double size = 600.0;  // of the site, in metres square
    std::uint64_t seed = 1;
};

/// Horizontal error against the truth, in metres.
struct DemoError {
    double median = 0.0;
    double p95 = 0.0;
    double last = 0.0;
};

struct DemoResult {
    std::filesystem::path sources;  // image.tif, dem.tif and dsm.tif
    std::filesystem::path site;
    std::filesystem::path survey;   // a drive with GNSS, to train on: log.mcap, vehicle.yaml and truth.csv
    std::filesystem::path mission;  // the drive without GNSS, likewise
    std::filesystem::path run;      // the mission, localised
    std::filesystem::path picture;
    double length = 0.0;  // of the mission
    DemoError localised;
    DemoError deadReckoned;
};

/// Makes a procedural site, simulates drives over it, and localises one without GNSS.
DemoResult runDemo(const DemoOptions& options, const Progress& progress);

}  // namespace cairn
