#pragma once

#include "engine/cues/cue.hpp"
#include "engine/cues/slope/slope_model.hpp"

namespace cairn {

/// Compares the slope that the vehicle feels with the map learned for it, or else with the DEM's.
CueOffer makeSlopeCue(const Site& site, const Vehicle& vehicle, const CueConfig& config = {});
std::vector<CueSetting> slopeCueSettings();

/// The same on any layer of slopes. `groundLayer` is CueTraits::layer.
std::unique_ptr<Cue> slopeCueOn(const std::shared_ptr<const Layer>& slopes, const SlopeModel& model,
                                std::string groundLayer, const WheelGeometry& wheels = {});

}  // namespace cairn
