#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/geo/raster.hpp"
#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"

namespace cairn {

struct LocalisabilityOptions {
    double cell = 0.0;              // of the raster, in metres; 0: chosen by the site's size
    std::vector<std::string> cues;  // empty: all that site and vehicle allow
};

/// The horizontal RMS error to expect, in metres, of a vehicle that drives about near each cell.
struct Localisability {
    std::vector<std::string> bands;  // "combined", then one for each cue
    Raster expectedError;
    std::vector<std::string> leftOut;  // "cue: why"
};

struct RoutePoint {
    Vec2 place = Vec2::Zero();
    double distance = 0.0;  // along the route
    double expectedError = 0.0;
    bool coasting = false;
};

struct CoastingStretch {
    double from = 0.0;  // metres along the route
    double to = 0.0;
    Vec2 start = Vec2::Zero();
    Vec2 end = Vec2::Zero();
    double worstError = 0.0;
};

struct RouteScore {
    double length = 0.0;
    double medianError = 0.0;
    double worstError = 0.0;
    std::vector<RoutePoint> points;
    std::vector<CoastingStretch> coasting;
};

Localisability predictLocalisability(const Site& site, const Vehicle& vehicle, const LocalisabilityOptions& options,
                                     const Progress& progress);

/// Carries the expected error along a line of waypoints in the site's CRS, from a known start.
RouteScore scoreRoute(const Site& site, const Vehicle& vehicle, std::span<const Vec2> route,
                      const LocalisabilityOptions& options, const Progress& progress);

/// As a GeoTIFF with named bands.
void writeLocalisability(const Localisability& map, const Crs& crs, const std::filesystem::path& path);

}  // namespace cairn
