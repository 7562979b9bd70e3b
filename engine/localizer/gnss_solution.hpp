#pragma once

#include <optional>

#include "engine/integrity/spoofing.hpp"
#include "engine/integrity/verdict.hpp"
#include "engine/localizer/gnss_filter.hpp"
#include "engine/localizer/settings.hpp"
#include "engine/motion/dead_reckoner.hpp"
#include "engine/site/site.hpp"

namespace cairn {

/// GNSS as a claim: its own filter, checked against the terrain's verdict, which it may also give a start.
class GnssSolution {
public:
    /// What the terrain alone says.
    struct Terrain {
        Verdict verdict;
        Confirmation state;
    };

    struct Outcome {
        bool late = false;                   // too old to place
        std::optional<GnssObservation> fix;  // empty when it was not looked at
        bool used = false;
        Notices notices;
    };

    GnssSolution(const std::optional<Site>& site, const Vehicle& vehicle, const LocalizerSettings& settings,
                 const DeadReckoner& reckoner, const MotionModel& model);

    /// Whether a fix would be looked at.
    bool listens() const { return on_ && crs_ && receiver_; }
    Outcome add(const GnssFix& fix, const Terrain& terrain);
    void switchTo(bool on) { on_ = on; }
    /// The operator has set the pose anew, or has asked for a search in which GNSS has no part.
    void onRestart(bool searching);
    void forgetMapOffset() { mapOffset_.forget(); }
    void onGyroZeroed() { filter_.onGyroZeroed(); }
    /// Carries the filter to the present. True once, when the last used fix is no longer current.
    bool advance();
    /// Gives up a filter that has had no fix of late, where the terrain knows better.
    void follow(const Confirmation& state);

    /// A start for a terrain filter that has nothing of its own to say; one that has is the check on GNSS.
    std::optional<NavigationState> startFor(const Terrain& terrain, bool lastChance) const;
    /// Whether the vehicle's place is known without searching the site.
    bool sparesSearch() const { return current() && mayStart_; }
    GnssClaim claim() const { return {filter_.pose(), filter_.ekf().has_value(), current(), watch_.spoofed()}; }
    GnssVerdict verdict() const { return isCurrent(heardAt_) ? verdict_ : GnssVerdict::None; }
    const MapOffset& mapOffset() const { return mapOffset_; }
    double wheelScale() const { return filter_.ekf()->navigation().mean[state::kScale]; }
    /// The compass's yaw on the grid at this place, and its sigma.
    std::optional<Vec2> compassHeading(const Vec2& place) const;

private:
    Time now() const { return reckoner_.estimate() ? reckoner_.estimate()->time : 0; }
    bool isCurrent(const std::optional<Time>& time) const {
        return time && std::abs(now() - *time) <= fromSeconds(config_.timeout);
    }
    bool current() const { return isCurrent(usedAt_); }
    double sigmaOf(const GnssFix& fix, Notices& notices);
    bool agrees(const GnssObservation& fix, const PoseGaussian& terrain, Notices& notices);

    std::optional<Crs> crs_;
    std::optional<GnssSensor> receiver_;
    double compassSigma_;
    GnssConfig config_;
    const DeadReckoner& reckoner_;
    const MotionModel& model_;
    GnssFilter filter_;
    SpoofingWatch watch_;
    MapOffset mapOffset_;
    bool on_;
    bool mayStart_;
    bool wasCurrent_ = false;
    bool toldOfNoise_ = false;
    std::optional<Time> usedAt_;
    std::optional<Time> heardAt_;
    GnssVerdict verdict_ = GnssVerdict::None;
};

}  // namespace cairn
