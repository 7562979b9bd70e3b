#pragma once

#include <span>
#include <vector>

#include "engine/cues/cloud/relief_kernel.hpp"

namespace cairn {

struct ReliefSettings {
    float reach;    // of the points that are used
    float spacing;  // between them
    float block;    // the chain visits the points of one such square, then those of the next
    float clamp;
    float noise;        // of a rise, where the map is perfect
    float linksPerNat;  // how many links make one unit of sharpness
};

/// The lowest point of each square metre, where nothing seems to stand on the ground.
std::vector<Eigen::Vector3f> groundPointsOf(std::span<const Eigen::Vector3f> cloud);

/// Has no links when the points are too few.
ReliefModel reliefModelOf(std::span<const Eigen::Vector3f> ground, const ReliefSettings& settings);

}  // namespace cairn
