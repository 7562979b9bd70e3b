#pragma once

#include <optional>

#include "engine/cues/fix.hpp"
#include "engine/geo/raster.hpp"

namespace cairn {

/// The best place on a surface of log likelihoods.
struct ScorePeak {
    Vec2 position;    // between cells
    Mat2 covariance;  // of the likelihood about the peak: long where the peak is a ridge
    float value = 0.0F;
    float runnerUp = 0.0F;  // the highest summit that a valley parts from the peak, or the lowest value
    bool onEdge = false;
};

/// Empty when the band holds no data.
std::optional<ScorePeak> findPeak(const Raster& logLikelihood, int band = 0);

/// The band stretched between its 2nd and 98th percentiles, or up to its maximum if `keepPeak`.
Thumbnail thumbnailOf(const Raster& raster, int band = 0, bool keepPeak = false);

}  // namespace cairn
