#pragma once

#include <filesystem>
#include <optional>

#include "engine/base/progress.hpp"
#include "engine/localizer/sink.hpp"
#include "engine/mapping/mapping_options.hpp"
#include "engine/run/summary.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// A start in latitude and longitude, with its heading in degrees from true north.
struct GeoStart {
    LatLon place;
    double heading = 0.0;
    double sigma = PoseClaim{}.sigma;
    double yawSigma = PoseClaim{}.yawSigma;
};

/// What replay and the vehicle have in common.
struct RunOptions {
    std::filesystem::path site;  // empty: dead reckoning alone
    std::filesystem::path vehicle;
    std::filesystem::path output;
    LocalizerSettings settings;
    std::optional<GeoStart> geoStart;  // instead of settings.start
    /// A track that becomes the run's reference. Without one, GNSS that is held out serves. The localiser sees neither.
    std::filesystem::path truth;
    int threads = 0;  // 0: all
};

struct LocalizeOptions : RunOptions {
    /// Any supported log, or the folder of an onboard run, whose operator's commands are then replayed too.
    std::filesystem::path log;
    bool smooth = false;  // also write smoothed.csv
    MappingOptions map;   // with files, also write the voxel map built on the move
};

/// Writes the run in one step: a failure or a cancellation leaves what was there before.
RunSummary localizeLog(const LocalizeOptions& options, const Progress& progress = {});

/// The options that made a run, to make it again with changes. `output` is left empty.
LocalizeOptions optionsOfRun(const std::filesystem::path& run);

/// The summary that a run begins with: its inputs, and its settings with any geographic start in the site's CRS.
RunSummary beginSummary(const RunOptions& options, const std::optional<Site>& site, const Vehicle& vehicle);

/// The folder of the onboard run that `log` names, itself or by its run.mcap.
std::optional<std::filesystem::path> onboardRunAt(const std::filesystem::path& log);

/// Whether the vehicle's file leaves a sensor's mount to /tf_static.
bool lacksMounts(const Vehicle& vehicle);

}  // namespace cairn
