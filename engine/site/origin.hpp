#pragma once

#include <nlohmann/json_fwd.hpp>

#include "engine/geo/gdal_support.hpp"
#include "engine/site/site.hpp"

// Whose a map is. A fetched file carries this in its tags, and a site keeps it for each of its layers.
namespace cairn {

class SiteEditor;

inline const std::string kOriginsAttachment = "origins.json";

struct MapOrigin {
    std::string source;
    /// When the ground was seen, as far as the source tells.
    std::string date = {};
    std::string fetched = {};
    /// Metres: the source's own detail, which may be coarser than the cells.
    double resolution = 0.0;
    std::string licence = {};
    std::string credit = {};
    std::string verticalDatum = {};
    /// In a site, the layer that was made from it.
    std::string layer = {};

    bool operator==(const MapOrigin&) const = default;
    /// On one line.
    std::string text() const;
};

/// Those in a raster's tags; or its plain notice of copyright, if it has only that.
std::vector<MapOrigin> originsOf(const Dataset& raster);
void tagWithOrigins(const std::filesystem::path& geoTiff, const std::vector<MapOrigin>& origins);

std::vector<MapOrigin> originsOf(const Site& site);
void keepOrigins(SiteEditor& editor, const std::vector<MapOrigin>& origins);

nlohmann::ordered_json toJson(const std::vector<MapOrigin>& origins);

}  // namespace cairn
