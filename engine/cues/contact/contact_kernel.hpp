#pragma once

#include <array>

#include "engine/cues/cue.hpp"
#include "engine/cues/map_window.hpp"
#include "engine/cues/tilt_model.hpp"

namespace cairn {

/// The grade that the map predicts now, less the part that the last sample explains, is linear in the heights under
/// the eight contacts of the two stances. So is the innovation: the target less the sum of gain times height.
struct ContactModel {
    std::array<Eigen::Vector2f, 8> contacts;  // in the level frame
    std::array<Eigen::Vector2f, 8> gains;     // they sum to zero
    std::array<TiltTest, 2> axes;             // ahead and left

    /// From the grade now and a stride back, both on the present axes.
    Eigen::Vector2f predicted(const Vec2& now, const Vec2& before) const {
        const auto on = [](const TiltTest& axis, double here, double back) {
            return static_cast<float>(axis.gainNow * here - axis.gainBefore * back);
        };
        return {on(axes[0], now.x(), before.x()), on(axes[1], now.y(), before.y())};
    }

    /// For the sum of gain times height.
    float logRatio(const Eigen::Vector2f& predicted) const {
        const auto misfit = [](const TiltTest& axis, float value) {
            return 1.0F + (axis.target - value) * (axis.target - value) * axis.precision / TiltTest::kFreedom;
        };
        return axes[0].logRatioAtZero + axes[1].logRatioAtZero -
               (TiltTest::kFreedom + 1.0F) / 2.0F *
                   std::log(misfit(axes[0], predicted.x()) * misfit(axes[1], predicted.y()));
    }
};

void scoreContact(const ContactModel& model, const MapWindow& ground, const PoseBatch& poses,
                  std::span<float> logRatio);
/// The oracle for scoreContact.
void scoreContactScalar(const ContactModel& model, const MapWindow& ground, const PoseBatch& poses,
                        std::span<float> logRatio);

}  // namespace cairn
