#pragma once

#include "engine/cues/cue_trainer.hpp"

namespace cairn {

/// Hard EM: histograms are counted as if the image might lie anywhere within a bound, the shift that fits them best
/// is taken, and the bound is halved.
std::optional<MeasuredOffset> registerImage(const TrainingContext& context);

}  // namespace cairn
