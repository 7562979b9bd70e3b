#pragma once

#include "engine/base/progress.hpp"
#include "engine/cues/appearance/appearance_model.hpp"
#include "engine/cues/cue_report.hpp"
#include "engine/cues/survey.hpp"

namespace cairn {

struct AppearanceReport {
    int patches = 0;
    std::vector<HistogramReport> histograms;
    double temper = 0.0;              // the share of a cell's evidence that counts
    double heldOutMedianError = 0.0;  // metres, of placing a patch by appearance alone
};

struct LearnedAppearance {
    AppearanceModel model;  // has no pairs if none predicted held-out patches
    AppearanceReport report;
};

/// Counts every pair of features, keeps those that best tell a place from its surroundings, and tempers them.
LearnedAppearance learnAppearance(const Site& site, const Survey& survey, const Progress& progress);

}  // namespace cairn
