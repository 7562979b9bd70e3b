#pragma once

#include "engine/site/build.hpp"
#include "engine/site/cloud/cloud_import.hpp"
#include "engine/site/raster/mosaic.hpp"

namespace cairn {

/// The sources of a build, opened and checked, and the grids that they will fill.
struct BuildPlan {
    struct RasterLayer {
        std::string name;
        Mosaic mosaic;
        Grid grid = {};
    };
    /// A source of rasters, with the CRS in which it was read.
    struct ReadSource {
        SourceFile file;
        Crs crs;
    };

    Crs crs;
    Bounds bounds = {};
    std::vector<RasterLayer> layers = {};
    std::vector<CloudSource> clouds = {};
    std::vector<ReadSource> rasterSources = {};
    Grid cloudGrid = {};
    std::string verticalDatum = {};

    static BuildPlan make(const BuildOptions& options, const Progress& progress);

    bool has(const std::string& layer) const { return std::ranges::count(layers, layer, &RasterLayer::name) > 0; }
};

}  // namespace cairn
