#pragma once

#include "engine/cues/cue.hpp"

namespace cairn {

/// Scores what the vehicle sees against the maps, through the histograms that `train` learned for it.
CueOffer makeAppearanceCue(const Site& site, const Vehicle& vehicle, const CueConfig& config = {});
std::vector<CueSetting> appearanceCueSettings();

}  // namespace cairn
