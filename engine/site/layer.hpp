#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/geo/raster.hpp"

namespace cairn {

/// Bands "red", "green", "blue", "nir", "grey", "intensity" (those that the sources have), from 0 to 255.
inline const std::string kImageLayer = "image";
/// Bare-earth heights; the surface's where the site has nothing better.
inline const std::string kGroundLayer = "ground";
/// Heights of the tops of trees and buildings.
inline const std::string kSurfaceLayer = "surface";

struct LayerInfo {
    std::string name;
    std::vector<std::string> bands;
    Grid grid;                   // in the site's frame, with the offset applied
    Vec3 offset = Vec3::Zero();  // what alignment has added to the source's east, north and height
    /// One sigma of the layer's position against GNSS; empty until `train` has measured it.
    std::optional<double> registrationSigma;

    std::optional<int> bandNamed(const std::string& band) const {
        const auto found = std::find(bands.begin(), bands.end(), band);
        return found == bands.end() ? std::nullopt : std::optional(static_cast<int>(found - bands.begin()));
    }
};

/// A raster of a site, with its alignment applied. Safe to read from several threads.
class Layer {
public:
    virtual ~Layer() = default;
    virtual const LayerInfo& info() const = 0;

    /// All bands of the cells that touch `window`, on the layer's own grid, continued with NaN beyond its edge.
    /// With a `cell` larger than the layer's, the coarsest overview that is at least that fine is read instead.
    virtual Raster read(const Bounds& window, double cell = 0.0) const = 0;
};

}  // namespace cairn
