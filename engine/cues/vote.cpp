#include "engine/cues/vote.hpp"

#include "engine/cues/pose_set.hpp"

namespace cairn {
namespace {

constexpr double kMemoryMetres = 40.0;
constexpr double kFaint = 0.03;  // nats in a metre; cues that explain less than this are alike

}  // namespace

void Vote::count(const Likelihood& likelihood, const Pose2& believed, double metres) {
    PoseSet poses;
    poses.origin = believed.position();
    poses.add(believed);
    float logRatio = 0.0F;
    likelihood.score(poses.batch(), {&logRatio, 1});
    explained_ += std::min(1.0, metres / kMemoryMetres) * (std::max(-1.0, logRatio / metres) - explained_);
}

double Vote::weight() const {
    return std::max(explained_, 0.0) + kFaint;
}

}  // namespace cairn
