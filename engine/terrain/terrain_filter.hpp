#pragma once

#include <optional>

#include "engine/terrain/global_ekf.hpp"
#include "engine/terrain/recovery.hpp"

namespace cairn {

/// Where the vehicle could be by terrain and dead reckoning; GNSS only ever gives it a start. The particles of the
/// favourite propose, and the EKF takes their word only when it is told to: otherwise it coasts.
class TerrainFilter {
public:
    struct Setup {
        Bounds site;
        TerrainConfig config;
        IntegrityConfig integrity;
        int fixedParticles = 0;  // 0: as many as the spread needs
        std::uint64_t seed = 1;
    };

    TerrainFilter(const Setup& setup, const CueBank& cues, const MotionModel& model);

    /// From a pose that the terrain has yet to confirm; without one, from anywhere.
    void start(const std::optional<NavigationState>& claim);
    /// Carries the EKF to the present.
    void advance();
    void onGyroZeroed(const Confirmation& state);
    /// After a gap in the data, what was felt before it no longer joins up.
    void onGap();
    void dropFavourite() { favourite_.reset(); }

    /// Carries the favourite to the present too, and spreads its particles anew where they have found nothing.
    void predict(const Confirmation& state);
    /// Returns what the readings told of the pose, if the favourite is fit to follow.
    std::optional<PoseMeasurement> weigh(const Readings& readings, const Confirmation& state);
    /// Searches a little more of the area, and returns the leader once nothing contests it. With no area it rests.
    std::optional<Match> search(const Readings& readings, const std::optional<Bounds>& area);
    void follow(const Judgement& judgement);

    NavigationState belief() const;
    std::optional<PoseGaussian> reckoned() const;
    const std::optional<Hypothesis>& favourite() const { return favourite_; }
    /// Without a start: the search's best so far.
    Pose2 guess() const;
    double wheelScale() const { return ekf_ ? ekf_->navigation().mean[state::kScale] : 1.0; }
    /// Equally likely poses of the favourite and its rivals.
    std::vector<Pose2> sample(std::size_t count) const;

private:
    void seedParticles(const NavigationState& from, const Confirmation& state);
    std::size_t particlesFor(const PoseGaussian& pose) const;

    Setup setup_;
    const CueBank& cues_;
    const MotionModel& model_;
    Recovery recovery_;
    Random random_;
    std::optional<GlobalEkf> ekf_;
    std::optional<Hypothesis> favourite_;
};

}  // namespace cairn
