#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "engine/io/tracks/track_file.hpp"

namespace cairn {

enum class TrackFormat { Csv, Tum, Gpx, Kml, GeoJson };

/// For "csv", "tum", "gpx", "kml" and "geojson", or a file's extension, in any letter case.
std::optional<TrackFormat> trackFormatNamed(const std::string& name);

/// GPX, KML and GeoJSON need a track whose CRS is on Earth. With no `format`, the extension decides.
/// `readTrack(runFolder)` gives a run's track.
void exportTrack(const Track& track, const std::filesystem::path& output, std::optional<TrackFormat> format = {});

}  // namespace cairn
