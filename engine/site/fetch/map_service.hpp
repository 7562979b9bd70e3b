#pragma once

#include <filesystem>

#include "engine/site/origin.hpp"

namespace cairn {

/// A place on the web from which heights or imagery can be fetched.
struct MapService {
    enum class Protocol { Xyz, Wmts, Wms, Wcs, BoxTemplate, Stac, Cog, CogByDegree };

    std::string name;
    bool heights = false;
    Protocol protocol = Protocol::Xyz;
    std::string address = {};
    /// Its resolution is 0 where that is not known.
    MapOrigin origin = {};
    std::string remark = {};
    /// Longitudes and latitudes; none for the whole Earth.
    std::vector<Vec2> outline = {};

    /// In which boxes are asked for: "EPSG:N", or "utm" for the zone of the area.
    std::string crs = {};
    /// Of a STAC item: a key, in which * stands for anything.
    std::string asset = {};
    /// How far back to search a STAC catalogue; 0 for all of it.
    int years = 0;
    /// As for the flags of those names.
    std::string heightUnit = {};
    std::string bands = {};

    /// From an address as --dem-source takes it. Empty if the text is none.
    static std::optional<MapService> at(const std::string& address, bool heights);

    bool covers(const LatLon& place) const;
};

/// The built-in services, then the user's own in ~/.config/cairn/map-sources.yaml, then those in `file`. A later one
/// replaces an earlier one of its name.
std::vector<MapService> knownMapServices(const std::filesystem::path& file = {});

/// The text of map_sources.yaml, which the build puts into the program.
std::string builtInMapSources();

}  // namespace cairn
