#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/site/site.hpp"

namespace cairn {

/// The ground that a simulated vehicle drives on and sees.
struct World {
    Crs crs;
    Bounds bounds;
    std::shared_ptr<const Layer> ground;   // null: flat
    std::shared_ptr<const Layer> surface;  // null: nothing stands on the ground
    std::shared_ptr<const Layer> image;    // null: the lidar has no colour

    /// A world that is exactly as the site's maps say.
    static World of(const Site& site);
};

struct CountryOptions {
    double size = 600.0;  // metres square
    double imageCell = 0.5;
    std::uint64_t seed = 1;
};

/// Procedural farmland in UTM zone 30N: hills, gullies, tracks, hedged fields and woods.
struct Country {
    World world;
    /// The maps, which differ from the world: another season, a wood since felled, and an offset under a metre.
    Raster image;  // red, green, blue, nir
    Raster dem;
    Raster dsm;
    std::vector<Vec2> circuit;  // a farm track that makes a loop; its last point is its first
};

Country makeCountry(const CountryOptions& options, const Progress& progress = {});

/// Writes the maps into `sourceFolder` as image.tif, dem.tif and dsm.tif, and builds a site from them.
Site buildCountrySite(const Country& country, const std::filesystem::path& sourceFolder,
                      const std::filesystem::path& site, const Progress& progress = {});

}  // namespace cairn
