#pragma once

#include <set>

#include "engine/cues/information.hpp"

namespace cairn {

/// What one cue can be expected to tell of the position, judged from the maps alone.
struct CueInformation {
    std::string name;
    Sense sense = {};
    double floor = 0.0;  // one sigma of the error that no amount of driving removes
    std::optional<MapWander> wander;
    /// Fisher information for each metre driven, in 1/m^2: east-east, east-north and north-north.
    std::shared_ptr<const Layer> layer;
};

struct TerrainInformation {
    std::vector<CueInformation> cues;
    std::set<Sense> senses;            // of those cues
    std::vector<std::string> leftOut;  // "cue: why"
};

/// For the `wanted` cues, or with none for all. `blur` is how far around a place the vehicle is taken to drive.
TerrainInformation terrainInformation(const Site& site, const Vehicle& vehicle, const std::vector<std::string>& wanted,
                                      const Grid& grid, double blur);

}  // namespace cairn
