#pragma once

#include "engine/cues/slope/gaussian_process.hpp"
#include "engine/cues/slope/slope_model.hpp"
#include "engine/training/survey.hpp"

namespace cairn {

struct SlopeSettings {
    SlopeSource source = SlopeSource::Both;
    SlopeForm form = SlopeForm::Vector;
    std::optional<KernelKind> kernel;
};

/// A slope map before it is baked: the DEM's slopes or a constant, plus a Gaussian process on what drives felt beyond.
struct LearnedSlopes {
    SlopeModel model;
    SlopeReport report;
    Grid grid;
    std::vector<std::string> bands;
    /// A TileSource: a raster with no bands where nothing is known.
    std::function<Raster(const Grid&)> bake;
};

/// `demSlopes` is slopesOfGround(), and may be null when the source is the drives; `points` may be empty when it is
/// the DEM.
LearnedSlopes learnSlopes(const std::vector<SurveyPoint>& points, std::shared_ptr<const Layer> demSlopes,
                          const SlopeSettings& settings, const Progress& progress);

}  // namespace cairn
