#pragma once

#include <algorithm>
#include <any>
#include <vector>

#include "engine/observe/observation.hpp"

namespace cairn {

struct SurveyPoint {
    AttitudeSample attitude;
    Pose2 T_map_body;
    double sigma = 0.0;  // of that position
};

struct SurveyPatch {
    std::vector<std::any> digests;  // one from each CueTrainer::digestPatch
    Pose2 T_map_body;
    double sigma = 0.0;

    /// A cue knows its own by the type.
    template <typename Digest>
    const Digest& digest() const {
        const auto own =
            std::ranges::find_if(digests, [](const std::any& each) { return each.type() == typeid(Digest); });
        if (own == digests.end()) throw std::bad_any_cast();
        return std::any_cast<const Digest&>(*own);
    }
};

/// What was felt and seen at well-known places on the site, in the order of driving.
struct Survey {
    std::vector<SurveyPoint> points;  // Observation::kSpacing apart
    std::vector<SurveyPatch> patches;
    double seconds = 0.0;

    /// What is left of the positions' error in a mean over the whole survey.
    double sharedSigma() const;
};

/// At most `most` indices below `count`, evenly spread.
std::vector<std::size_t> spreadIndices(std::size_t count, std::size_t most);

}  // namespace cairn
