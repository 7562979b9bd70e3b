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
    const auto& [alongAxis, acrossAxis] = reading.axes;
    for (std::size_t first = 0; first < poses.size(); first += hn::Lanes(d)) {
        const PoseLanes lanes = loadPoses(sigmas, poses, first);
        const auto change = [](const TiltTest& axis, Floats now, Floats before) HWY_ATTR {
            return hn::NegMulAdd(all(axis.gainBefore), before, hn::Mul(all(axis.gainNow), now));
        };
        const Floats eastNow = sampleMap(east, lanes, reading.now[0], reading.now[1]);
        const Floats eastBefore = sampleMap(east, lanes, reading.before[0], reading.before[1]);
        Floats ahead = change(alongAxis, eastNow, eastBefore);
        Floats left = hn::Zero(d);
        if (!reading.total) {
            const Floats cosYaw = loadFrom(poses.cosYaw, first);
            const Floats sinYaw = loadFrom(poses.sinYaw, first);
            const Floats cosine =
                hn::NegMulAdd(sinYaw, all(reading.heading[1]), hn::Mul(cosYaw, all(reading.heading[0])));
            const Floats sine = hn::MulAdd(cosYaw, all(reading.heading[1]), hn::Mul(sinYaw, all(reading.heading[0])));
            const Floats northNow = sampleMap(north, lanes, reading.now[0], reading.now[1]);
            const Floats northBefore = sampleMap(north, lanes, reading.before[0], reading.before[1]);
            ahead = hn::MulAdd(cosine, ahead, hn::Mul(sine, change(alongAxis, northNow, northBefore)));
            left = hn::NegMulAdd(sine, change(acrossAxis, eastNow, eastBefore),
                                 hn::Mul(cosine, change(acrossAxis, northNow, northBefore)));
        }
        ahead = hn::Sub(all(alongAxis.target), ahead);
        left = hn::Sub(all(acrossAxis.target), left);

        const Floats sigma = sampleMap(sigmas, lanes, reading.now[0], reading.now[1]);
        const Floats variance = hn::Mul(sigma, sigma);
        const Floats width = hn::MulAdd(variance, all(reading.widening), all(1.0F));
        const Floats perWidth = hn::Div(all(1.0F / TiltTest::kFreedom), width);
        const Floats misfit =
            hn::Mul(hn::MulAdd(hn::Mul(ahead, ahead), hn::Mul(perWidth, all(alongAxis.precision)), all(1.0F)),
                    hn::MulAdd(hn::Mul(left, left), hn::Mul(perWidth, all(acrossAxis.precision)), all(1.0F)));
        Floats score =
            hn::NegMulAdd(all((TiltTest::kFreedom + 1.0F) / 2.0F), hn::Log(d, misfit), all(reading.logRatioAtZero()));
        score = hn::NegMulAdd(all(reading.dimensions() / 2.0F), hn::Log(d, width), score);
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
        const float cosine = poses.cosYaw[pose] * reading.heading[0] - poses.sinYaw[pose] * reading.heading[1];
        const float sine = poses.sinYaw[pose] * reading.heading[0] + poses.cosYaw[pose] * reading.heading[1];
        const auto slopeAt = [&](float ahead, float left) -> std::array<float, 2> {
            const float x = east.sample(poses, pose, ahead, left);
            if (reading.total) return {x, 0.0F};
            const float y = north.sample(poses, pose, ahead, left);
            return {cosine * x + sine * y, cosine * y - sine * x};
        };
        const std::array now = slopeAt(reading.now[0], reading.now[1]);
        const std::array before = slopeAt(reading.before[0], reading.before[1]);
        const float sigma = sigmas.sample(poses, pose, reading.now[0], reading.now[1]);
        const float width = 1.0F + reading.widening * sigma * sigma;
        float misfit = 1.0F;
        for (std::size_t axis = 0; axis < 2; ++axis) {
            const TiltTest& test = reading.axes[axis];
            const float innovation = test.target - test.gainNow * now[axis] + test.gainBefore * before[axis];
            misfit *= 1.0F + innovation * innovation * test.precision / (TiltTest::kFreedom * width);
        }
        const float score = reading.logRatioAtZero() - (TiltTest::kFreedom + 1.0F) / 2.0F * std::log(misfit) -
                            (reading.dimensions() / 2.0F) * std::log(width);
        logRatio[pose] =
            std::isnan(misfit) ? 0.0F : score * reading.temper * std::max(0.0F, 1.0F - reading.fading * sigma * sigma);
    }
}

}  // namespace cairn
#endif
