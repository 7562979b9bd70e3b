#pragma once

#include "engine/cues/cue.hpp"

namespace cairn {

/// One slope reading, ready to be scored. On each axis (ahead, left) the innovation at a pose is
/// `target - map here + memory * map a step back`, and follows Student's t.
struct SlopeReading {
    static constexpr float kFreedom = 5.0F;

    bool total = false;             // only the first axis counts, and the map is the steepness
    std::array<float, 2> before{};  // where the vehicle stood a step back
    std::array<float, 2> target{};
    std::array<float, 2> memory{};
    std::array<float, 2> precision{};  // one over the squared scale, where the map's sigma is 0
    float widening = 0.0F;             // the squared scale grows by this share for each squared sigma
    float fading = 0.0F;               // and the whole result shrinks by this share
    float logRatioAtZero = 0.0F;
    float temper = 1.0F;
};

/// `slopes` holds the bands of a slope layer, and is at least 2 x 2.
void scoreSlope(const SlopeReading& reading, const Raster& slopes, const PoseBatch& poses, std::span<float> logRatio);
/// The same without vector instructions.
void scoreSlopeScalar(const SlopeReading& reading, const Raster& slopes, const PoseBatch& poses,
                      std::span<float> logRatio);

}  // namespace cairn
