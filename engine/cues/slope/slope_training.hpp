#pragma once

#include "engine/base/progress.hpp"
#include "engine/cues/slope/gaussian_process.hpp"
#include "engine/cues/slope/slope_model.hpp"
#include "engine/cues/survey.hpp"

namespace cairn {

enum class SlopeSource { Drives, Dem, Both };

/// What the slope cue compares: the steepness alone, or its east and north parts, so that heading counts.
enum class SlopeForm { Total, Vector };

/// "drives", "dem" or "both".
const char* nameOf(SlopeSource source);
/// "total" or "vector".
const char* nameOf(SlopeForm form);

struct SlopeFitSettings {
    SlopeSource source = SlopeSource::Both;
    SlopeForm form = SlopeForm::Vector;
    std::optional<KernelKind> kernel;
};

struct KernelScore {
    Kernel kernel;
    double logMarginalLikelihood = 0.0;
    bool chosen = false;
};

/// How well one form of the slope map predicts stretches of the drives that it did not learn from. In radians.
struct SlopeScore {
    double rmse = 0.0;
    double rmseWithoutMap = 0.0;  // of predicting the mean
    double coverage95 = 0.0;
    double information = 0.0;           // nats per sample that the map adds to knowing nothing
    std::array<SlopeMisfit, 2> misfit;  // ahead and left; of the vector form only
};

struct SlopeReport {
    std::string layer;
    SlopeSource source = SlopeSource::Both;
    SlopeForm form = SlopeForm::Vector;
    int points = 0;
    std::vector<KernelScore> kernels;  // for the form in use
    SlopeScore total;
    SlopeScore vector;
    Vec2 mountOffset = Vec2::Zero();          // roll and pitch that the IMU reads on level ground
    Vec2 leanPerAcceleration = Vec2::Zero();  // roll per m/s^2 to the left, pitch per m/s^2 ahead
    std::vector<Vec2> heldOut;                // total slope: measured, predicted
    std::array<SlopeMisfit, 2> misfit;        // ahead and left, as stored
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
                          const SlopeFitSettings& settings, const Progress& progress);

}  // namespace cairn
