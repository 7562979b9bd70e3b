#pragma once

#include "engine/io/tracks/track_file.hpp"

// The readers behind readTrack(). In a geographic track they leave x as the longitude and y as the latitude.
namespace cairn {

/// CSV, TUM and KITTI. A table with both kinds of coordinates gives the geographic ones if `preferGeographic`.
Track readTableTrack(const std::filesystem::path& path, bool preferGeographic, const Progress& progress);
/// Whether a table has, beside its latitudes and longitudes, the same places as x and y in `crs`.
bool repeatsPlacesIn(const Crs& crs, const std::filesystem::path& path);
Track readNmeaTrack(const std::filesystem::path& path, const Progress& progress);
bool holdsRtklibSolution(std::string_view head);
Track readRtklibTrack(const std::filesystem::path& path, const Progress& progress);
Track readGpxTrack(const std::filesystem::path& path);
Track readRecordedTrack(const std::filesystem::path& path, const std::string& topic, const Progress& progress);

}  // namespace cairn
