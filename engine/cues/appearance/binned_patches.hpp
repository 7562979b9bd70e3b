#pragma once

#include "engine/base/random.hpp"
#include "engine/cues/appearance/appearance_model.hpp"
#include "engine/cues/survey.hpp"

namespace cairn {

inline const std::vector<SeenCell>& cellsOf(const SurveyPatch& patch) {
    return patch.digest<std::vector<SeenCell>>();
}

/// Patches of a survey and the maps around each, with every feature reduced to its bin.
class BinnedPatches {
public:
    struct Limits {
        std::size_t patches;
        std::size_t cells;  // of each
        double shift;       // the furthest that the maps will be shifted
    };

    /// `features` is priorFeatureLayer().
    BinnedPatches(const Survey& survey, const Layer& features, const Limits& limits);

    std::size_t size() const { return patches_.size(); }
    const SurveyPatch& source(std::size_t patch) const { return *patches_[patch].source; }
    /// With no counts, for every pair of features that both vary.
    std::vector<Histogram> emptyHistograms() const;

    /// Counts one patch with the maps shifted by `shift`, and each cell by a further draw from `scatter`.
    void count(std::size_t patch, const Vec2& shift, const std::function<Vec2()>& scatter,
               std::vector<Histogram>& histograms) const;
    /// The mean over the cells of one patch of the sum of the pairs' log ratios.
    double fit(std::size_t patch, const Vec2& shift, const std::vector<Histogram>& pairs,
               const std::vector<Histogram::Table>& logRatios) const;

private:
    using Bins = std::array<std::uint8_t, kFeatureCount>;

    struct Binned {
        const SurveyPatch* source;
        Grid grid;
        std::vector<Bins> prior;
        std::vector<Vec2> pixels;  // of the cells
        std::vector<Bins> seen;

        const Bins& priorUnder(std::size_t cell, const Vec2& shift) const;
    };

    std::array<Binning, kFeatureCount> sensorBins_;
    std::array<Binning, kFeatureCount> priorBins_;
    std::vector<Binned> patches_;
};

}  // namespace cairn
