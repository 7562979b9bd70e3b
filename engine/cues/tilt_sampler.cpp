#include "engine/cues/tilt_sampler.hpp"

#include <utility>

namespace cairn {
namespace {

/// On the axes of the middle sample, since the vehicle may have turned on the spot between two of them.
AttitudeSample meanOf(const std::vector<AttitudeSample>& samples) {
    AttitudeSample mean{.T_level_body = {0.0, 0.0, samples[samples.size() / 2].T_level_body.yaw}};
    const double share = 1.0 / static_cast<double>(samples.size());
    for (const AttitudeSample& sample : samples) {
        const Eigen::Rotation2Dd turn(sample.T_level_body.yaw - mean.T_level_body.yaw);
        const Vec2 tilt = turn * Vec2(sample.roll, sample.pitch);
        mean.T_level_body.x += share * sample.T_level_body.x;
        mean.T_level_body.y += share * sample.T_level_body.y;
        mean.roll += share * tilt.x();
        mean.pitch += share * tilt.y();
        mean.speed += share * sample.speed;
        mean.acceleration += share * (turn * sample.acceleration);
    }
    return mean;
}

}  // namespace

int tiltStrideOf(double cell, const WheelGeometry& wheels) {
    return static_cast<int>(std::max({1.0, 0.75 * cell, std::min(wheels.base, wheels.track)}) / Observation::kSpacing);
}

double temperAt(int stride, double eachMetre) {
    return stride > 1 ? std::sqrt(eachMetre) : eachMetre;
}

std::array<TiltStep, 2> stepsOf(const TiltPair& pair, const Vec2& now, const Vec2& before) {
    const Eigen::Rotation2Dd turn(pair.before.T_level_body.yaw - pair.now.T_level_body.yaw);
    const Vec2 turned = turn * before;
    const Vec2 push = turn * pair.before.acceleration;
    return {TiltStep{now.x(), turned.x(), pair.now.acceleration.x(), push.x()},
            TiltStep{now.y(), turned.y(), pair.now.acceleration.y(), push.y()}};
}

std::optional<TiltPair> TiltSampler::add(const Observation& observation) {
    if (observation.trail.size() < 2) {
        samples_.clear();
        last_.reset();
        return std::nullopt;
    }
    if (stride_ == 1) return TiltPair{observation.trail[0], observation.trail[1]};

    const Pose2 T_local_level = planar(observation.T_local_body);
    samples_.emplace_back(observation.trail[0]).T_level_body = T_local_level;
    if (samples_.size() < stride_) return std::nullopt;

    const AttitudeSample mean = meanOf(std::exchange(samples_, {}));
    const std::optional<AttitudeSample> before = std::exchange(last_, mean);
    if (!before) return std::nullopt;
    TiltPair pair{mean, *before};
    for (AttitudeSample* sample : {&pair.now, &pair.before})
        sample->T_level_body = T_local_level.inverse() * sample->T_level_body;
    return pair;
}

}  // namespace cairn
