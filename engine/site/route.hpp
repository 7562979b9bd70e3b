#pragma once

#include <filesystem>
#include <vector>

#include "engine/geo/crs.hpp"

namespace cairn {

/// The vertices of a route in `crs`, from GPX, GeoJSON, KML or another vector file of GDAL's: its lines end to end, or
/// else its points in order. A CSV file has columns x and y in `crs`, or lat and lon. There are at least two.
std::vector<Vec2> readRoute(const std::filesystem::path& path, const Crs& crs);

}  // namespace cairn
