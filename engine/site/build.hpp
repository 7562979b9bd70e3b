#pragma once

#include <cstdint>

#include "engine/base/progress.hpp"
#include "engine/site/site.hpp"
#include "engine/site/source.hpp"

namespace cairn {

/// The most cells in one layer, and along one of its sides.
inline constexpr std::int64_t kMaxLayerCells = 2'500'000'000;
inline constexpr int kMaxLayerSide = 100'000;

struct BuildOptions {
    /// Sources of one role form a mosaic, in which later ones cover earlier ones.
    std::vector<SourceFile> sources = {};
    /// The site's CRS, as for Crs::fromUserInput; chosen from the sources when empty.
    std::string crs = {};
    /// In the site's CRS: a crop, or the extent of a site with no layers.
    std::optional<Bounds> bounds = {};
    /// Metres; by default the finest of each layer's sources.
    std::optional<double> imageCell = {};
    std::optional<double> elevationCell = {};
    /// Metres: the side of the stored cloud's voxels; by default from the clouds' density.
    std::optional<double> cloudVoxel = {};
    /// The name of the heights' datum, for sources that declare none.
    std::string verticalDatum = {};
    /// Finer sources cover coarser ones, whatever their order.
    bool finerOnTop = false;
    /// Sources of heights are raised to agree with the finest where they meet.
    bool levelSeams = false;
    std::filesystem::path output = {};
};

struct BuildEstimate {
    struct PlannedLayer {
        std::string name;
        Grid grid;
        int bands = 1;
    };

    Crs crs;
    Bounds bounds;
    std::vector<PlannedLayer> layers;
    /// Before compression.
    std::uint64_t bytes = 0;
};

/// What buildSite() would make. It is quick, and throws what buildSite() would for sources that cannot be used.
BuildEstimate estimateSite(const BuildOptions& options, const Progress& progress = {});

/// Makes the site, which replaces any site at `options.output` in one step. What was assumed is told in notes.
Site buildSite(const BuildOptions& options, const Progress& progress = {});

}  // namespace cairn
