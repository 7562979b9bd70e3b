#pragma once

#include <vector>

#include "engine/cues/cue.hpp"

namespace cairn {

/// Owns the arrays that a PoseBatch looks at.
struct PoseSet {
    Vec2 origin = Vec2::Zero();
    std::vector<float> x;
    std::vector<float> y;
    std::vector<float> cosYaw;
    std::vector<float> sinYaw;

    std::size_t size() const { return x.size(); }
    void resize(std::size_t count);
    void add(const Pose2& pose);
    PoseBatch batch() const { return batch(0, size()); }
    PoseBatch batch(std::size_t begin, std::size_t end) const;
};

/// The log ratios of all the poses, scored in blocks on oneTBB's threads.
std::vector<float> scoreInParallel(const Likelihood& likelihood, const PoseSet& poses);

}  // namespace cairn
