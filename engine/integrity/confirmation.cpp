#include "engine/integrity/confirmation.hpp"

#include <algorithm>

namespace cairn {
namespace {

// Evidence, in nats.
constexpr double kToConfirm = 9.0;
constexpr double kToConfirmAgain = 4.0;
constexpr double kToFollow = 2.5;
constexpr double kToStayConfirmed = 0.5;
constexpr double kToRelocate = 16.0;
constexpr double kToOverrule = 28.0;  // a start, or a pose that the terrain once confirmed

constexpr double kMisfitMetresToSearch = 80.0;

/// The further a false match could move the vehicle, the more it takes.
double evidenceNeeded(const Confirmation& state, double reckonedRadius, const IntegrityConfig& config) {
    if (state.confirmedOnce && reckonedRadius < config.pinnedRadius) return kToConfirmAgain;
    const bool wide = reckonedRadius > config.trackingRadius;
    if (state.startContradicted && wide) return kToOverrule;
    return state.startContradicted || wide ? kToRelocate : kToConfirm;
}

/// A start that is not yet confirmed moves towards the particles as their evidence grows. Its ellipse does not shrink.
Vec2 leanOf(const Evidence& evidence) {
    if (!evidence.favourite) return Vec2::Zero();
    return (evidence.favourite->pose.pose.position() - evidence.reckoned->pose.position()) *
           -std::expm1(-evidence.favourite->evidence);
}

Confirmation confirmedAt(double travelled) {
    return {.confirmed = true, .confirmedOnce = true, .confirmedAfter = travelled};
}

}  // namespace

bool isFollowable(const Confirmation& state, const Match& favourite) {
    return state.confirmed && favourite.recentEvidence > kToFollow;
}

bool isBeyondDoubt(const Confirmation& state, const Match& favourite) {
    return state.confirmed && favourite.recentEvidence > kToConfirm && favourite.pose.radius95() < 1.0;
}

Judgement judge(const Confirmation& state, const Evidence& evidence, const IntegrityConfig& config) {
    const std::optional<Match>& favourite = evidence.favourite;
    Judgement judgement{state};
    if (state.confirmed && (!favourite || favourite->recentEvidence < kToStayConfirmed)) {
        judgement.state.confirmed = false;
        judgement.givenUp = true;
        judgement.doubtMotion = evidence.mapsMisfit || (favourite && favourite->recentEvidence < 0.0);
        return judgement;
    }

    // Particles can creep a long way in search of a fit. What they find there says nothing for the start.
    const bool strayed =
        favourite && !state.confirmedOnce && evidence.reckoned->separation(favourite->pose) > kSamePlace;
    const bool refuted = favourite && favourite->refutation > kToOverrule;
    const bool confirms = favourite && !strayed &&
                          favourite->evidence > evidenceNeeded(state, evidence.reckoned->radius95(), config) &&
                          favourite->recentEvidence > kToFollow && favourite->pose.radius95() < config.trackingRadius;
    if (!state.confirmed && !confirms) {
        judgement.state.startContradicted = evidence.reckoned && !state.confirmedOnce &&
                                            (state.startContradicted || evidence.mapsMisfit || strayed || refuted);
        if (!state.confirmedOnce)
            judgement.state.correction = judgement.state.startContradicted ? Vec2::Zero() : leanOf(evidence);
        return judgement;
    }

    if (!state.confirmed) {
        judgement.state = confirmedAt(evidence.travelled);
        judgement.state.correction = favourite->pose.pose.position() - evidence.reckoned->pose.position();
    }
    judgement.state.confirmedAfter = evidence.travelled;
    judgement.state.lookAlike =
        std::clamp((kToOverrule - favourite->evidence) / (kToOverrule - kToRelocate), 0.0, judgement.state.lookAlike);
    judgement.follow = isFollowable(judgement.state, *favourite);
    return judgement;
}

Judgement judgeRival(const Confirmation& state, const Evidence& evidence, const Match& rival) {
    const std::optional<PoseGaussian>& reckoned = evidence.reckoned;
    const bool overrules = state.startContradicted || (reckoned && reckoned->separation(rival.pose) > kSamePlace);
    // A look-alike seldom lasts, and the longer the search has failed, the more of them it has met.
    const double trialMetres = std::clamp(0.22 * (evidence.travelled - state.confirmedAfter), 40.0, 100.0);
    Judgement judgement{state};
    if (rival.evidence < (overrules ? kToOverrule : kToRelocate) || (overrules && rival.age < trialMetres))
        return judgement;

    // Terrain has look-alikes. A start may be misplaced, but a match that also faces another way has nothing in
    // common with what the operator or GNSS said, and only the operator can tell which to believe.
    if (reckoned && std::abs(wrapAngle(rival.pose.pose.yaw - reckoned->pose.yaw)) >
                        kPi / 2.0 + 2.0 * std::sqrt(reckoned->covariance(2, 2))) {
        judgement.state.fitsReversed = true;
        return judgement;
    }
    return {.state = confirmedAt(evidence.travelled), .follow = true, .adoptRival = true};
}

std::optional<Bounds> searchArea(const Confirmation& state, const Evidence& evidence, const Bounds& site,
                                 const IntegrityConfig& config) {
    if (state.confirmed) return std::nullopt;
    const bool longMisfit = evidence.mapsMisfit && evidence.travelled - state.confirmedAfter > kMisfitMetresToSearch;
    if (!evidence.reckoned || state.startContradicted || longMisfit) return site;
    const double radius = evidence.reckoned->radius95();
    if (radius < config.trackingRadius) return std::nullopt;
    return site.intersection(Bounds::around(evidence.reckoned->pose.position(), 2.0 * radius));
}

}  // namespace cairn
