#include "engine/cues/cloud/relief_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/cues/cloud/relief_kernel.cpp"
#include <hwy/foreach_target.h>

// After foreach_target.h, which includes this file again for each target.
#include <hwy/contrib/math/math-inl.h>

#include "engine/cues/map_window_simd.hpp"

HWY_BEFORE_NAMESPACE();
namespace cairn::HWY_NAMESPACE {

void scoreReliefLanes(const ReliefModel& model, const MapWindow& ground, const PoseBatch& poses,
                      std::span<float> logRatio) {
    const FloatTag d;
    for (std::size_t first = 0; first < poses.size(); first += hn::Lanes(d)) {
        const PoseLanes lanes = loadPoses(ground, poses, first);
        Floats before = hn::Zero(d);
        Floats misfit = all(model.leastMisfit);
        Floats pullX = hn::Zero(d);
        Floats pullY = hn::Zero(d);
        for (const ReliefModel::Link& link : model.links) {
            const Floats height = sampleMap(ground, lanes, link.x, link.y);
            const Floats raw = hn::Sub(all(link.rise), hn::Sub(height, before));
            before = height;
            if (link.weight == 0.0F) continue;
            const Floats residual = hn::IfThenElse(hn::IsNaN(raw), all(link.unexplained), raw);
            const Floats inlier = hn::IfThenElseZero(hn::Lt(hn::Abs(residual), all(model.clamp)), residual);
            misfit = hn::Add(misfit, hn::Min(hn::Mul(residual, residual), all(model.clamp * model.clamp)));
            pullX = hn::MulAdd(inlier, all(link.runX), pullX);
            pullY = hn::MulAdd(inlier, all(link.runY), pullY);
        }
        const Floats tiltX =
            hn::MulAdd(all(model.tiltInverse(0, 0)), pullX, hn::Mul(all(model.tiltInverse(0, 1)), pullY));
        const Floats tiltY =
            hn::MulAdd(all(model.tiltInverse(1, 0)), pullX, hn::Mul(all(model.tiltInverse(1, 1)), pullY));
        misfit = hn::NegMulAdd(tiltX, pullX, hn::NegMulAdd(tiltY, pullY, misfit));
        storeTo(hn::Mul(all(model.sharpness), hn::Log(d, hn::Div(all(model.misfitWithNoMap), misfit))), logRatio,
                first);
    }
}

}  // namespace cairn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cairn {

HWY_EXPORT(scoreReliefLanes);

void scoreRelief(const ReliefModel& model, const MapWindow& ground, const PoseBatch& poses, std::span<float> logRatio) {
    HWY_DYNAMIC_DISPATCH(scoreReliefLanes)(model, ground, poses, logRatio);
}

void scoreReliefScalar(const ReliefModel& model, const MapWindow& ground, const PoseBatch& poses,
                       std::span<float> logRatio) {
    for (std::size_t pose = 0; pose < poses.size(); ++pose) {
        float before = 0.0F;
        float misfit = model.leastMisfit;
        Eigen::Vector2f pull = Eigen::Vector2f::Zero();
        for (const ReliefModel::Link& link : model.links) {
            const float height = ground.sample(poses, pose, link.x, link.y);
            const float raw = link.rise - (height - before);
            before = height;
            if (link.weight == 0.0F) continue;
            const float residual = std::isnan(raw) ? link.unexplained : raw;
            misfit += std::min(residual * residual, model.clamp * model.clamp);
            if (std::abs(residual) < model.clamp) pull += residual * Eigen::Vector2f(link.runX, link.runY);
        }
        logRatio[pose] =
            model.sharpness * std::log(model.misfitWithNoMap / (misfit - pull.dot(model.tiltInverse * pull)));
    }
}

}  // namespace cairn
#endif
