#pragma once

#include <vector>

#include "engine/cues/cue.hpp"
#include "engine/cues/map_window.hpp"

namespace cairn {

/// Ground points in a chain, each a few metres from the last. The rises along its links are compared with the map's,
/// so the vehicle's height drops out, and so does a map error that is smooth.
struct ReliefModel {
    struct Link {
        float x;  // of its end, in the level frame
        float y;
        float rise;
        float runX;
        float runY;
        float weight;       // 0 where the chain leaps
        float unexplained;  // its clamped rise over the best plane: the residual that it has with no map
    };

    std::vector<Link> links;
    float clamp = 0.0F;           // the largest residual that counts in full; beyond it is a bush or a changed bank
    Eigen::Matrix2f tiltInverse;  // of the normal equations for the IMU's error of tilt, with its prior
    float leastMisfit = 0.0F;     // what noise alone leaves
    float misfitWithNoMap = 0.0F;
    float sharpness = 0.0F;  // half the number of independent links
};

/// The log ratio is `sharpness` times the log of the misfit with no map over that with the map, after the best tilt.
/// Clamped links have no say in the tilt: on a wrong hillside they would all agree on one, and so seem explained.
void scoreRelief(const ReliefModel& model, const MapWindow& ground, const PoseBatch& poses, std::span<float> logRatio);
/// The oracle for scoreRelief.
void scoreReliefScalar(const ReliefModel& model, const MapWindow& ground, const PoseBatch& poses,
                       std::span<float> logRatio);

}  // namespace cairn
