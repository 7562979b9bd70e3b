#pragma once

#include <filesystem>

#include "engine/base/progress.hpp"
#include "engine/site/origin.hpp"

// `cairn map fetch`: the only part of Cairn that asks the web for maps.
namespace cairn {

struct FetchOptions {
    struct Map {
        /// The name of a known service, an address, or "none". Empty: the finest services that cover the area.
        std::string source = {};
        /// Metres; by default the service's own.
        std::optional<double> cell = {};
    };

    /// Longitudes and latitudes.
    Bounds area;
    Map dem = {};
    Map image = {};
    /// Of imagery from a catalogue, as for --season.
    std::string season = {};
    /// As for the flags of `map build`, for sources that leave these open.
    std::string heightUnit = {};
    std::string bands = {};
    bool levelSeams = false;
    /// More services: see knownMapServices().
    std::filesystem::path sourcesFile = {};
    /// Where replies are kept; empty for nowhere.
    std::filesystem::path cache = defaultCache();
    double requestsPerSecond = 10.0;
    /// Only work out the size.
    bool dryRun = false;
    std::filesystem::path output = {};

    static std::filesystem::path defaultCache();
};

struct FetchedMap {
    bool heights = false;
    std::filesystem::path file;  // empty in a dry run
    /// The finest first.
    std::vector<MapOrigin> origins;
    /// What it is expected to take: the source, its cells, and the requests and bytes.
    std::string estimate;
    /// The share of the area without data.
    double missing = 0.0;
};

/// Writes dem.tif and image.tif into the output folder, both or neither. The size is told in notes before it starts.
std::vector<FetchedMap> fetchMaps(const FetchOptions& options, const Progress& progress = {});

/// From two numbers of degrees, latitude first, as people type and paste them: "47.3, 8.81" or "47,3° N 8,81° E".
std::optional<LatLon> parseLatLon(std::string text);
/// Roughly how wide and how high an area of longitudes and latitudes is.
Vec2 metresAcross(const Bounds& area);

/// Longitudes and latitudes that reach `margin` metres beyond some places, which are longitudes and latitudes too.
Bounds areaAround(std::span<const Vec2> places, double margin);
/// Around a route, in any format that readRoute() takes.
Bounds areaAroundRoute(const std::filesystem::path& route, double margin);
/// Around the GNSS fixes of a log or a track.
Bounds areaAroundLog(const std::filesystem::path& log, double margin, const Progress& progress = {});

}  // namespace cairn
