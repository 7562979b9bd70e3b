#include "engine/cues/contact/contact_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/cues/contact/contact_kernel.cpp"
#include <hwy/foreach_target.h>

// After foreach_target.h, which includes this file again for each target.
#include <hwy/contrib/math/math-inl.h>

#include "engine/cues/map_window_simd.hpp"

HWY_BEFORE_NAMESPACE();
namespace cairn::HWY_NAMESPACE {

void scoreContactLanes(const ContactModel& model, const MapWindow& ground, const PoseBatch& poses,
                       std::span<float> logRatio) {
    const FloatTag d;
    const float freedom = ContactModel::kDegreesOfFreedom;
    for (std::size_t first = 0; first < poses.size(); first += hn::Lanes(d)) {
        const PoseLanes lanes = loadPoses(ground, poses, first);
        const Floats datum = sampleMap(ground, lanes, model.contacts[0].x(), model.contacts[0].y());
        Floats ahead = all(model.measured.x());
        Floats left = all(model.measured.y());
        for (std::size_t i = 1; i < model.contacts.size(); ++i) {
            const Floats rise = hn::Sub(sampleMap(ground, lanes, model.contacts[i].x(), model.contacts[i].y()), datum);
            ahead = hn::NegMulAdd(all(model.gains[i].x()), rise, ahead);
            left = hn::NegMulAdd(all(model.gains[i].y()), rise, left);
        }
        const Floats squared = hn::MulAdd(ahead, ahead, hn::Mul(left, left));
        const Floats misfit = hn::Log(d, hn::MulAdd(squared, all(1.0F / (freedom * model.variance)), all(1.0F)));
        const Floats score = hn::NegMulAdd(all(freedom / 2.0F + 1.0F), misfit, all(model.logRatioAtZero));
        storeTo(hn::IfThenZeroElse(hn::IsNaN(squared), score), logRatio, first);
    }
}

}  // namespace cairn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cairn {

HWY_EXPORT(scoreContactLanes);

void scoreContact(const ContactModel& model, const MapWindow& ground, const PoseBatch& poses,
                  std::span<float> logRatio) {
    HWY_DYNAMIC_DISPATCH(scoreContactLanes)(model, ground, poses, logRatio);
}

void scoreContactScalar(const ContactModel& model, const MapWindow& ground, const PoseBatch& poses,
                        std::span<float> logRatio) {
    const float freedom = ContactModel::kDegreesOfFreedom;
    for (std::size_t pose = 0; pose < poses.size(); ++pose) {
        const float datum = ground.sample(poses, pose, model.contacts[0].x(), model.contacts[0].y());
        Eigen::Vector2f innovation = model.measured;
        for (std::size_t i = 1; i < model.contacts.size(); ++i)
            innovation -=
                model.gains[i] * (ground.sample(poses, pose, model.contacts[i].x(), model.contacts[i].y()) - datum);
        const float misfit = std::log(1.0F + innovation.squaredNorm() / (freedom * model.variance));
        logRatio[pose] = std::isnan(misfit) ? 0.0F : model.logRatioAtZero - (freedom / 2.0F + 1.0F) * misfit;
    }
}

}  // namespace cairn
#endif
