#pragma once

#include "engine/fusion/cue_bank.hpp"
#include "engine/fusion/particle_filter.hpp"

namespace cairn {

/// One idea of where the vehicle is, and the evidence for it. Evidence is in nats: by how much the maps *predicted*
/// each reading better here than with no map, or than at decoys nearby. Particles can always find some fit after the
/// fact, but at a wrong place they cannot keep predicting.
class Hypothesis {
public:
    Hypothesis(const NavigationState& start, const Odometer& odometer, std::size_t particles, std::size_t cues,
               std::uint64_t seed);

    void advance(const MotionModel& model);
    /// `roughly` uses the cues' cheap scores that hold anywhere on the site.
    void weigh(const std::vector<CueReading>& readings, bool roughly);
    void resample(std::size_t particles, bool enhancedMotion);

    const ParticleFilter& filter() const { return filter_; }
    const NavigationState& state() const { return state_; }
    PoseGaussian pose() const { return poseOf(state_); }
    /// Since the evidence last stood at nothing.
    double evidence() const { return evidence_; }
    /// Over the last few tens of metres.
    double recentEvidence() const { return recentEvidence_; }
    double age() const { return travelled_ - bornAfter_; }
    void forgetEvidence() { evidence_ = 0.0; }

private:
    double objection(const std::vector<CueReading>& readings) const;
    double decoyEvidence(const std::vector<CueReading>& readings);

    ParticleFilter filter_;
    NavigationState state_;
    std::vector<double> decoyLevels_;  // for each cue, a running mean of what its decoys score
    Random random_;
    double bornAfter_;
    double travelled_;
    double evidence_ = 0.0;
    double recentEvidence_ = 0.0;
};

}  // namespace cairn
