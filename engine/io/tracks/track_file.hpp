#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/geo/crs.hpp"

namespace cairn {

struct TrackPoint {
    Time time = 0;
    Vec3 position = Vec3::Zero();
    std::optional<Eigen::Quaterniond> orientation{};
    std::optional<Mat2> covariance{};  // east, north
    std::string status{};              // as in a run's track.csv; empty elsewhere
};

struct Track {
    std::vector<TrackPoint> points{};  // in order of time
    std::optional<Crs> crs{};          // of the positions, where the source tells it
    std::string format{};              // "CSV", "TUM", "KITTI", "NMEA", "GPX", "RTKLIB", or a recording's
    bool timed = true;                 // false: the file has no times, and points are numbered a second apart
    bool geographic = false;           // the source held latitudes and longitudes

    /// Interpolated; nothing outside the track, or within a gap longer than `maxGap`.
    std::optional<TrackPoint> at(Time time, Time maxGap = 2 * kSecond) const;
    /// Horizontal.
    double length() const;
};

/// Reads CSV, TUM, KITTI, NMEA, GPX, RTKLIB, a run folder, or a recording's GNSS, odometry or pose topic, told apart by
/// content. Latitudes and longitudes are projected into `crs`, or with none into the UTM zone of the first. `topic`
/// chooses within a recording; by default it is the GNSS topic, or failing that the only one with poses.
Track readTrack(const std::filesystem::path& path, const std::optional<Crs>& crs = {}, const std::string& topic = "",
                const Progress& progress = {});

}  // namespace cairn
