#pragma once

#include "engine/base/progress.hpp"
#include "engine/site/site.hpp"

namespace cairn {

/// A box, a corridor, or the part of a corridor within a box.
struct CropOptions {
    std::optional<Bounds> bounds = {};
    std::vector<Vec2> route = {};
    /// How far the corridor reaches on each side of the route, in metres.
    double margin = 100.0;
    std::filesystem::path output = {};
};

/// Writes a smaller site with the same cells, alignment and models.
Site cropSite(const Site& site, const CropOptions& options, const Progress& progress = {});

}  // namespace cairn
