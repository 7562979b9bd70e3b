#pragma once

#include "engine/cues/cue.hpp"
#include "engine/cues/tilt_model.hpp"

namespace cairn {

/// One slope reading, ready to be scored.
struct SlopeReading {
    bool total = false;            // only the first axis counts, and the map is the steepness
    std::array<TiltTest, 2> axes;  // ahead and left, where the map's sigma is 0
    std::array<float, 2> now{};    // where the vehicle stood, in its present level frame
    std::array<float, 2> before{};
    std::array<float, 2> heading{1.0F, 0.0F};  // the cosine and sine of its yaw at `now`
    float widening = 0.0F;                     // the squared scale grows by this share for each squared sigma
    float fading = 0.0F;                       // and the whole result shrinks by this share
    float temper = 1.0F;

    float logRatioAtZero() const { return axes[0].logRatioAtZero + axes[1].logRatioAtZero; }
    /// The axes that count.
    float dimensions() const {
        return (axes[0].precision > 0.0F ? 1.0F : 0.0F) + (axes[1].precision > 0.0F ? 1.0F : 0.0F);
    }
};

/// `slopes` holds the bands of a slope layer, and is at least 2 x 2.
void scoreSlope(const SlopeReading& reading, const Raster& slopes, const PoseBatch& poses, std::span<float> logRatio);
/// The same without vector instructions.
void scoreSlopeScalar(const SlopeReading& reading, const Raster& slopes, const PoseBatch& poses,
                      std::span<float> logRatio);

}  // namespace cairn
