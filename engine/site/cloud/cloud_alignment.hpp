#pragma once

#include "engine/base/progress.hpp"
#include "engine/site/site.hpp"

namespace cairn {

struct CloudAlignment {
    Vec3 shift = Vec3::Zero();  // to add to the cloud's present place; subtract it to move the DEM instead
    double sigma = 0.0;         // of the shift, along its least certain horizontal direction
    double rms = 0.0;           // of the height differences that remain
    double overlap = 0.0;       // the share of the sampled points that lie on the DEM
    std::string declined;       // why the match is too weak to use; empty when it is good
};

/// Lays the stored cloud on a height layer (its ground points on kGroundLayer, its top on any other): a search within
/// `reach` metres, then point-to-plane ICP. Throws an Error when the site has no stored cloud or no such layer.
CloudAlignment alignCloudToDem(const Site& site, const std::string& demLayer, double reach, const Progress& progress);

}  // namespace cairn
