#pragma once

#include <array>

#include "engine/site/site.hpp"

namespace cairn {

/// What a site holds at one place. Heights and colours are those of the cell that contains it.
struct SiteSample {
    std::optional<double> elevation;
    std::optional<double> surface;
    std::optional<std::array<int, 3>> rgb;
    std::optional<int> nir;
    std::optional<double> slope;       // radians
    std::optional<double> slopeSigma;  // radians; only a learned slope has one
    /// The layer that gave the slope.
    std::string slopeLayer;
};

/// The slope is the one learned for `vehicleName` (for any vehicle, if empty) where there is one, else the ground's.
SiteSample sampleSite(const Site& site, const Vec2& place, const std::string& vehicleName = {});

/// The three bands of an image that show it best as red, green and blue: colour, colour infrared or grey.
std::array<int, 3> displayBands(const std::vector<std::string>& bands);

}  // namespace cairn
