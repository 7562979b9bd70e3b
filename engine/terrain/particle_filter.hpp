#pragma once

#include <vector>

#include "engine/base/random.hpp"
#include "engine/cues/pose_set.hpp"
#include "engine/motion/motion_model.hpp"

namespace cairn {

/// What one cue says of each particle.
struct CueScores {
    std::size_t cue = 0;
    float share = 1.0F;       // of its sense's evidence
    float pull = 1.0F;        // the part of that which also moves the particles
    float metres = 1.0F;      // since its last reading
    float misfitCost = 0.0F;  // nats that a particle pays for holding that the map does not fit
    std::vector<float> logRatio;
};

/// A regularised particle filter over the navigation state. Each particle also carries, for each cue, the chance
/// that the cue's map still fits the ground here; where it does not, the cue has no say.
class ParticleFilter {
public:
    ParticleFilter(const NavigationState& start, const Odometer& odometer, std::size_t count, std::size_t cues,
                   std::uint64_t seed);

    void advance(const MotionModel& model);
    /// Returns the log of how much better the maps predicted these readings than no map would have.
    double weigh(const std::vector<CueScores>& scores);
    /// The same for readings that depend only on the pose on the displaced layer. They cannot tell the vehicle's
    /// place from that displacement, so what chance selection did to that split is undone.
    double weighOnShifted(const std::vector<CueScores>& scores);
    /// The enhanced motion model of Suriyarachchi et al., for use while tracking one hypothesis.
    void rescueWeakParticles();
    /// Low-variance resampling to `count` particles, if few carry the weight or the count is far off.
    void resampleIfNeeded(std::size_t count);

    /// Where each particle is; on the displaced layer if `shifted`.
    PoseSet poses(bool shifted) const;
    NavigationState moments() const;
    double effectiveCount() const { return 1.0 / weights_.square().sum(); }
    double trustIn(std::size_t cue) const { return (weights_ * fits_.col(static_cast<Eigen::Index>(cue))).sum(); }
    double expected(const std::vector<float>& values) const {
        return (weights_ * Eigen::Map<const Eigen::ArrayXf>(values.data(), weights_.size())).sum();
    }
    std::vector<Pose2> sample(std::size_t count) const;

private:
    using States = Eigen::Array<float, Eigen::Dynamic, state::kSize>;

    Eigen::Map<const Eigen::ArrayXf> noise(Eigen::Index count);
    std::vector<Eigen::Index> drawSystematically(std::size_t count, double phase) const;
    void scatter(const NavigationState::Matrix& covariance);

    NavigationState::Vector origin_;  // states_ are floats relative to it
    States states_;
    Eigen::ArrayXXf fits_;
    Eigen::ArrayXf weights_;
    Odometer odometer_;
    Vec2 lastShift_ = Vec2::Zero();
    bool slipped_ = false;
    Random random_;
};

}  // namespace cairn
