#include "engine/cues/slope/slope_scoring.hpp"

#include "engine/cues/slope/slope_model.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/cues/slope/slope_scoring.cpp"
#include <hwy/foreach_target.h>

// After foreach_target.h, which includes this file again for each target.
#include <hwy/contrib/math/math-inl.h>

#include "engine/cues/map_window_simd.hpp"

HWY_BEFORE_NAMESPACE();
namespace cairn::HWY_NAMESPACE {

void scoreSlopeLanes(const SlopeReading& reading, const Raster& slopes, const PoseBatch& poses,
                     std::span<float> logRatio) {
    const FloatTag d;
    const MapWindow sigmas(slopes, kSlopeSigmaBand, poses.origin);
    const MapWindow east(slopes, reading.total ? kSteepnessBand : kSlopeEastBand, poses.origin);
    const MapWindow north(slopes, reading.total ? kSteepnessBand : kSlopeNorthBand, poses.origin);
    const auto [backAhead, backLeft] = reading.before;
    for (std::size_t first = 0; first < poses.size(); first += hn::Lanes(d)) {
        const PoseLanes lanes = loadPoses(sigmas, poses, first);
        const Floats eastNow = sampleMap(east, lanes, 0.0F, 0.0F);
        const Floats eastBefore = sampleMap(east, lanes, backAhead, backLeft);
        Floats ahead = hn::NegMulAdd(all(reading.memory[0]), eastBefore, eastNow);
        Floats left = hn::Zero(d);
        if (!reading.total) {
            const Floats cosine = loadFrom(poses.cosYaw, first);
            const Floats sine = loadFrom(poses.sinYaw, first);
            const Floats northNow = sampleMap(north, lanes, 0.0F, 0.0F);
            const Floats northBefore = sampleMap(north, lanes, backAhead, backLeft);
            ahead =
                hn::MulAdd(cosine, ahead, hn::Mul(sine, hn::NegMulAdd(all(reading.memory[0]), northBefore, northNow)));
            left = hn::NegMulAdd(sine, hn::NegMulAdd(all(reading.memory[1]), eastBefore, eastNow),
                                 hn::Mul(cosine, hn::NegMulAdd(all(reading.memory[1]), northBefore, northNow)));
        }
        ahead = hn::Sub(all(reading.target[0]), ahead);
        left = hn::Sub(all(reading.target[1]), left);

        const Floats sigma = sampleMap(sigmas, lanes, 0.0F, 0.0F);
        const Floats variance = hn::Mul(sigma, sigma);
        const Floats width = hn::MulAdd(variance, all(reading.widening), all(1.0F));
        const Floats perWidth = hn::Div(all(1.0F / SlopeReading::kFreedom), width);
        const Floats misfit =
            hn::Mul(hn::MulAdd(hn::Mul(ahead, ahead), hn::Mul(perWidth, all(reading.precision[0])), all(1.0F)),
                    hn::MulAdd(hn::Mul(left, left), hn::Mul(perWidth, all(reading.precision[1])), all(1.0F)));
        Floats score =
            hn::NegMulAdd(all((SlopeReading::kFreedom + 1.0F) / 2.0F), hn::Log(d, misfit), all(reading.logRatioAtZero));
        score = hn::NegMulAdd(all(reading.total ? 0.5F : 1.0F), hn::Log(d, width), score);
        const Floats share = hn::Max(hn::NegMulAdd(variance, all(reading.fading), all(1.0F)), hn::Zero(d));
        storeTo(hn::IfThenZeroElse(hn::IsNaN(misfit), hn::Mul(score, hn::Mul(share, all(reading.temper)))), logRatio,
                first);
    }
}

}  // namespace cairn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cairn {

HWY_EXPORT(scoreSlopeLanes);

void scoreSlope(const SlopeReading& reading, const Raster& slopes, const PoseBatch& poses, std::span<float> logRatio) {
    HWY_DYNAMIC_DISPATCH(scoreSlopeLanes)(reading, slopes, poses, logRatio);
}

void scoreSlopeScalar(const SlopeReading& reading, const Raster& slopes, const PoseBatch& poses,
                      std::span<float> logRatio) {
    const MapWindow sigmas(slopes, kSlopeSigmaBand, poses.origin);
    const MapWindow east(slopes, reading.total ? kSteepnessBand : kSlopeEastBand, poses.origin);
    const MapWindow north(slopes, reading.total ? kSteepnessBand : kSlopeNorthBand, poses.origin);
    for (std::size_t pose = 0; pose < poses.size(); ++pose) {
        const auto slopeAt = [&](float ahead, float left) -> std::array<float, 2> {
            const float x = east.sample(poses, pose, ahead, left);
            if (reading.total) return {x, 0.0F};
            const float y = north.sample(poses, pose, ahead, left);
            return {poses.cosYaw[pose] * x + poses.sinYaw[pose] * y, poses.cosYaw[pose] * y - poses.sinYaw[pose] * x};
        };
        const std::array now = slopeAt(0.0F, 0.0F);
        const std::array before = slopeAt(reading.before[0], reading.before[1]);
        const float sigma = sigmas.sample(poses, pose, 0.0F, 0.0F);
        const float width = 1.0F + reading.widening * sigma * sigma;
        float misfit = 1.0F;
        for (std::size_t axis = 0; axis < 2; ++axis) {
            const float innovation = reading.target[axis] - now[axis] + reading.memory[axis] * before[axis];
            misfit *= 1.0F + innovation * innovation * reading.precision[axis] / (SlopeReading::kFreedom * width);
        }
        const float score = reading.logRatioAtZero - (SlopeReading::kFreedom + 1.0F) / 2.0F * std::log(misfit) -
                            (reading.total ? 0.5F : 1.0F) * std::log(width);
        logRatio[pose] =
            std::isnan(misfit) ? 0.0F : score * reading.temper * std::max(0.0F, 1.0F - reading.fading * sigma * sigma);
    }
}

}  // namespace cairn
#endif
