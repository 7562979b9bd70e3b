#pragma once

#include "engine/cues/cue_report.hpp"
#include "engine/cues/slope/slope_training.hpp"

namespace cairn {

Phrase titleOf(KernelKind kind);

CueReport present(const SlopeReport& report);

}  // namespace cairn
