#pragma once

#include <optional>

#include "engine/localizer/localizer.hpp"
#include "engine/terrain/cue_review.hpp"
#include "engine/terrain/global_ekf.hpp"
#include "engine/terrain/recovery.hpp"

namespace cairn {

/// A pose with what may be said of it.
struct Verdict {
    PoseGaussian pose;
    Status status = Status::Lost;
    std::string reason;
    double wheelScale = 1.0;
};

/// Where the vehicle is by terrain and dead reckoning; GNSS only ever gives it a start. The particle filter proposes,
/// and the EKF takes its word only while the terrain confirms it: otherwise the EKF coasts, with an honest covariance.
class TerrainSolution {
public:
    TerrainSolution(const std::optional<Site>& site, const Vehicle& vehicle, const LocalizerSettings& settings,
                    const MotionModel& model, LocalizerSink& sink);

    /// From a pose that the terrain has yet to confirm.
    void start(const NavigationState& claim);
    void startSearch();
    void advance();
    /// Unless `maySearch`, the vehicle's place is known by other means.
    void observe(const Observation& observation, bool maySearch);
    void onGyroZeroed();
    void onGap();

    /// Whether there is a pose at all.
    bool started() const { return ekf_.has_value(); }
    bool confirmed() const { return confirmed_; }
    /// Whether the terrain has confirmed the pose since its start, now or before.
    bool vouched() const { return vouched_; }
    Verdict verdict() const;
    ParticleCloud particles(Time time) const;
    double effectiveParticles() const { return main_ ? main_->filter().effectiveCount() : 0.0; }
    std::vector<CueHealth> health() const;
    CueBank& cues() { return cues_; }

private:
    NavigationState belief() const;
    void seedParticles(const NavigationState& from);
    std::size_t particlesFor(const PoseGaussian& pose) const;
    void track(std::vector<CueReading>& readings, Time time);
    void judge();
    std::optional<Bounds> searchArea() const;
    void recover(const std::vector<CueReading>& readings, const Bounds& area, Time time);
    double unconfirmedMetres() const { return model_.odometer().travelled - confirmedAfter_; }
    PoseGaussian anywhere(const Pose2& guess) const;

    Bounds bounds_;
    LocalizerSettings settings_;
    const MotionModel& model_;
    LocalizerSink& sink_;
    CueBank cues_;
    CueReview review_;
    Recovery recovery_;
    Random random_;
    std::optional<GlobalEkf> ekf_;
    std::optional<Hypothesis> main_;
    bool confirmed_ = false;
    bool vouched_ = false;
    bool doubted_ = false;         // the terrain contradicts a start that it never confirmed
    bool reversedMatch_ = false;   // it fits elsewhere, but facing another way
    double confirmedAfter_ = 0.0;  // the travel at the last confirmation, or at the start
    Vec2 leap_ = Vec2::Zero();     // from dead reckoning to a match that may yet prove a look-alike
};

}  // namespace cairn
