#pragma once

#include "engine/cues/cue_bank.hpp"
#include "engine/integrity/confirmation.hpp"
#include "engine/terrain/particle_filter.hpp"

namespace cairn {

/// One idea of where the vehicle is, and the evidence for it. Evidence is in nats: by how much the maps *predicted*
/// each reading better here than with no map, or than at decoys nearby. Particles can always find some fit after the
/// fact, but at a wrong place they cannot keep predicting.
class Hypothesis {
public:
    Hypothesis(const NavigationState& start, const Odometer& odometer, std::size_t particles, std::size_t cues,
               std::uint64_t seed);

    /// All its distances are counted in strides of this many metres.
    void advance(const MotionModel& model, int stride);
    void weigh(const Readings& readings);
    void resample(std::size_t particles, bool enhancedMotion);

    const ParticleFilter& filter() const { return filter_; }
    const NavigationState& state() const { return state_; }
    PoseGaussian pose() const { return poseOf(state_); }
    /// Since the evidence last stood at nothing.
    double evidence() const { return evidence_; }
    /// Over the last few tens of metres.
    double recentEvidence() const { return recentEvidence_; }
    double age() const { return age_; }
    /// How far it trusted a cue's map at the last reading.
    double trustIn(std::size_t cue) const { return cues_[cue].trust; }
    Match match() const { return {pose(), evidence_, recentEvidence_, age(), refutation_}; }
    void setEvidence(double evidence) { evidence_ = evidence; }

private:
    /// Running means.
    struct CueRecord {
        double decoyLevel = 0.0;
        double misfit = 0.0;  // nats in a metre
        double penalty = 0.0;
        double trust = 0.0;
    };

    double misfitPenalty(const Readings& readings, const std::vector<CueScores>& scores, double metres);
    double decoyEvidence(const Readings& readings, const std::vector<CueScores>& scores);

    ParticleFilter filter_;
    NavigationState state_;
    std::vector<CueRecord> cues_;
    Random random_;
    double travelled_;  // metres
    double stride_ = 1.0;
    double age_ = 0.0;
    double weighedAt_ = 0.0;  // the age at the last reading
    double evidence_ = 0.0;
    double recentEvidence_ = 0.0;
    double refutation_ = 0.0;
};

}  // namespace cairn
