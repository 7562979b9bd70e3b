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
    const float freedom = TiltTest::kFreedom;
    const auto& [along, across] = model.axes;
    for (std::size_t first = 0; first < poses.size(); first += hn::Lanes(d)) {
        const PoseLanes lanes = loadPoses(ground, poses, first);
        const Floats datum = sampleMap(ground, lanes, model.contacts[0].x(), model.contacts[0].y());
        Floats ahead = all(along.target);
        Floats left = all(across.target);
        for (std::size_t i = 1; i < model.contacts.size(); ++i) {
            const Floats rise = hn::Sub(sampleMap(ground, lanes, model.contacts[i].x(), model.contacts[i].y()), datum);
            ahead = hn::NegMulAdd(all(model.gains[i].x()), rise, ahead);
            left = hn::NegMulAdd(all(model.gains[i].y()), rise, left);
        }
        const Floats misfit = hn::Mul(hn::MulAdd(hn::Mul(ahead, ahead), all(along.precision / freedom), all(1.0F)),
                                      hn::MulAdd(hn::Mul(left, left), all(across.precision / freedom), all(1.0F)));
        const Floats score = hn::NegMulAdd(all((freedom + 1.0F) / 2.0F), hn::Log(d, misfit),
                                           all(along.logRatioAtZero + across.logRatioAtZero));
        storeTo(hn::IfThenZeroElse(hn::IsNaN(misfit), score), logRatio, first);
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
    for (std::size_t pose = 0; pose < poses.size(); ++pose) {
        const float datum = ground.sample(poses, pose, model.contacts[0].x(), model.contacts[0].y());
        Eigen::Vector2f predicted = Eigen::Vector2f::Zero();
        for (std::size_t i = 1; i < model.contacts.size(); ++i)
            predicted +=
                model.gains[i] * (ground.sample(poses, pose, model.contacts[i].x(), model.contacts[i].y()) - datum);
        logRatio[pose] = predicted.allFinite() ? model.logRatio(predicted) : 0.0F;
    }
}

}  // namespace cairn
#endif
