#pragma once

#include <optional>

#include "engine/geo/bounds.hpp"
#include "engine/geo/pose_gaussian.hpp"
#include "engine/integrity/integrity_config.hpp"

namespace cairn {

/// How one hypothesis stands. Evidence is in nats.
struct Match {
    PoseGaussian pose;
    double evidence = 0.0;        // since it last stood at nothing
    double recentEvidence = 0.0;  // over the last few tens of metres
    double age = 0.0;             // in strides, which are metres on a fine map
    double refutation = 0.0;      // by how much the maps that seldom go stale have done worse than none
};

struct Evidence {
    std::optional<PoseGaussian> reckoned;  // by the EKF; empty without a start
    std::optional<Match> favourite;        // by the particles; only with a start
    bool mapsMisfit = false;               // as opposed to having nothing to say
    double travelled = 0.0;
};

/// What the terrain has said of the pose since it was last set.
struct Confirmation {
    bool confirmed = false;
    bool confirmedOnce = false;
    bool startContradicted = false;  // by a terrain that never confirmed it
    bool fitsReversed = false;       // the terrain fits elsewhere, but facing another way
    double confirmedAfter = 0.0;     // the travel at the last confirmation, or at the start
    Vec2 correction = Vec2::Zero();  // from dead reckoning to a match that may yet prove a look-alike
    double lookAlike = 1.0;          // how much of that is still in doubt, from 1 to 0
};

/// A new state, and what the filters are to do about it.
struct Judgement {
    Confirmation state;
    bool givenUp = false;      // the confirmation ends, and the favourite's evidence starts anew
    bool doubtMotion = false;  // perhaps because odometry missed some motion
    bool follow = false;       // the EKF takes over the favourite's moments
    bool adoptRival = false;   // the rival becomes the favourite first
};

/// Whether the terrain confirms the favourite.
Judgement judge(const Confirmation& state, const Evidence& evidence, const IntegrityConfig& config);
/// Whether the search's uncontested leader replaces it.
Judgement judgeRival(const Confirmation& state, const Evidence& evidence, const Match& rival);
/// The part of the site in which to look for rivals; empty while there is no call to.
std::optional<Bounds> searchArea(const Confirmation& state, const Evidence& evidence, const Bounds& site,
                                 const IntegrityConfig& config);

/// With less evidence of late, the particles may already be astray.
bool isFollowable(const Confirmation& state, const Match& favourite);
bool isBeyondDoubt(const Confirmation& state, const Match& favourite);

}  // namespace cairn
