#pragma once

#include <vector>

#include "engine/cues/cue.hpp"
#include "engine/cues/map_window.hpp"

namespace cairn {

/// Scattered samples of a picture. Their weights sum to one, and under them the values have mean 0 and variance 1.
struct Template {
    std::vector<float> x;
    std::vector<float> y;
    std::vector<float> weight;
    std::vector<float> value;

    void add(float atX, float atY, float itsWeight, float itsValue);
    /// Brings the weights and values to that form; false when the values hardly vary.
    bool normalise(float leastSigma);
};

/// Masked normalised cross-correlation at every shift. The template's x and y are whole columns and rows of `image`,
/// which has no NaN; the result at (column, row) has them moved by that much. `leastVariance` is added to the image's.
/// Where the image is all 0 under the template, the result is exactly 0.
void correlate(const Template& samples, const Raster& image, float leastVariance, int columns, int rows,
               std::span<float> result);
void correlateScalar(const Template& samples, const Raster& image, float leastVariance, int columns, int rows,
                     std::span<float> result);

/// The same at each of a batch of poses, for a template in the level frame. Outside the window the image counts as 0.
void correlateAtPoses(const Template& samples, const MapWindow& image, float leastVariance, const PoseBatch& poses,
                      std::span<float> result);
void correlateAtPosesScalar(const Template& samples, const MapWindow& image, float leastVariance,
                            const PoseBatch& poses, std::span<float> result);

}  // namespace cairn
