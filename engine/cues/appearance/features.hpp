#pragma once

#include <optional>
#include <string_view>

#include "engine/observe/observation.hpp"
#include "engine/site/site.hpp"

// The vehicle's view and the maps are reduced to the same features, each on cells of Patch::kCell.
namespace cairn {

/// A contrast is the feature less its mean nearby, which no exposure or colour cast changes.
enum class Feature {
    Height,
    Ndvi,
    Green,
    Value,
    Intensity,
    NdviContrast,
    GreenContrast,
    ValueContrast,
    IntensityContrast
};
inline constexpr int kFeatureCount = 9;

std::string_view nameOf(Feature feature);
std::optional<Feature> featureNamed(std::string_view name);

/// A cell of a patch. A feature that the sensors do not give is NaN.
struct SeenCell {
    float ahead = 0.0F;
    float left = 0.0F;
    std::array<float, kFeatureCount> features{};

    float operator[](Feature feature) const { return features[static_cast<std::size_t>(feature)]; }
};

/// At most `most` cells, evenly spread; another `draw` picks others.
std::vector<SeenCell> seenCells(const Patch& patch, std::size_t most, std::uint64_t draw);

/// A band for each feature: the height is the canopy's, and the rest come from the image. NaN where the site lacks it.
Raster priorFeatures(const Site& site, const Grid& grid);
/// The same on cells of Patch::kCell, for reading by window.
std::shared_ptr<const Layer> priorFeatureLayer(const Site& site);
/// For a layer on the same cells.
LayerInfo featureLayerInfo(const Site& site, std::vector<std::string> bands);

}  // namespace cairn
