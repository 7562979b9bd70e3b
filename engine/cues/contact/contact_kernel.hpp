#pragma once

#include <array>

#include "engine/cues/cue.hpp"
#include "engine/cues/map_window.hpp"

namespace cairn {

/// The grade that the map predicts now, less the part that the last sample explains, is linear in the heights under
/// the eight contacts of the two stances. So is the innovation: `measured` less the sum of gain times height.
struct ContactModel {
    static constexpr float kDegreesOfFreedom = 5.0F;  // of Student's t, for rocks and ruts that no map holds

    std::array<Eigen::Vector2f, 8> contacts;  // in the level frame
    std::array<Eigen::Vector2f, 8> gains;     // they sum to zero
    Eigen::Vector2f measured;
    float variance = 1.0F;
    float logRatioAtZero = 0.0F;
};

void scoreContact(const ContactModel& model, const MapWindow& ground, const PoseBatch& poses,
                  std::span<float> logRatio);
/// The oracle for scoreContact.
void scoreContactScalar(const ContactModel& model, const MapWindow& ground, const PoseBatch& poses,
                        std::span<float> logRatio);

}  // namespace cairn
