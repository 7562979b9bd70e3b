#pragma once

#include "engine/cues/appearance/appearance_model.hpp"
#include "engine/training/survey.hpp"

namespace cairn {

struct LearnedAppearance {
    AppearanceModel model;  // has no pairs if none predicted held-out patches
    AppearanceReport report;
};

/// Counts every pair of features, keeps those that best tell a place from its surroundings, and tempers them.
LearnedAppearance learnAppearance(const Site& site, const Survey& survey, const Progress& progress);

}  // namespace cairn
