#include "engine/integrity/verdict.hpp"

#include <algorithm>
#include <tuple>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

/// Tempering leaves some of the correlation between readings. The looser the fit, the more it rests on broad
/// features, which stay in view, and stay wrong in the same way, for longer.
double correlatedShare(double radius) {
    return std::clamp(radius / 2.0 - 0.5, 0.5, 1.5);
}

ErrorBudget budgetOf(const Confirmation& state, const TerrainClaim& claim) {
    const PoseGaussian& reckoned = *claim.evidence.reckoned;
    ErrorBudget budget(reckoned.covariance);
    if (state.confirmedOnce) {
        budget.add(ErrorTerm::Correlation, correlatedShare(reckoned.radius95()) * reckoned.covariance);
        budget.addSigma(ErrorTerm::Map, claim.mapSigma);
    }
    budget.addHorizontal(ErrorTerm::CueDispute, claim.cueDispute);
    budget.addHorizontal(ErrorTerm::Correction, state.lookAlike * spanning(state.correction));
    return budget;
}

std::pair<Status, Reason> statusOf(const Confirmation& state, const TerrainClaim& claim, const PoseGaussian& pose,
                                   const IntegrityConfig& config) {
    const bool lately = state.confirmedOnce && claim.evidence.travelled - state.confirmedAfter < config.coastMetres;
    // A vehicle whose wheels tell nothing takes no step that could end its confirmation.
    const bool pinned = claim.evidence.reckoned->radius95() < config.trackingRadius;
    if (state.confirmed && pinned) return {Status::Tracking, Reason::Confirmed};
    if (claim.hasCues && lately && pose.radius95() < config.pinnedRadius)
        return {Status::Tracking, Reason::ConfirmedLately};
    if (state.fitsReversed) return {Status::Lost, Reason::FitsReversed};
    if (state.startContradicted) return {Status::Lost, Reason::StartContradicted};
    if (!claim.hasCues) return {Status::Coasting, Reason::NoCueInUse};
    if (pose.radius95() > config.lostRadius) return {Status::Lost, Reason::ReckonedTooLong};
    if (state.confirmed) return {Status::Coasting, Reason::MotionInDoubt};
    if (!claim.site.contains(pose.pose.position())) return {Status::Coasting, Reason::OffTheMap};
    if (!state.confirmedOnce) return {Status::Coasting, Reason::StartUnconfirmed};
    return {Status::Coasting, claim.evidence.mapsMisfit ? Reason::MapsMisfit : Reason::TooLittleTerrain};
}

}  // namespace

Mat3 anywhereOn(const Bounds& site, const Pose2& guess) {
    const Vec2 farthest = (guess.position() - site.centre()).cwiseAbs() + Vec2(site.width(), site.height()) / 2.0;
    const double variance = std::max(farthest.squaredNorm() / kChiSquare95, 100.0);
    return Vec3(variance, variance, square(kPi) / 3.0).asDiagonal();
}

Verdict terrainVerdict(const Confirmation& state, const TerrainClaim& claim, const IntegrityConfig& config) {
    Verdict verdict{.pose = claim.guess, .reason = claim.hasCues ? Reason::Searching : Reason::NothingToSearchWith};
    if (claim.evidence.reckoned) {
        verdict = {.pose = claim.evidence.reckoned->pose, .budget = budgetOf(state, claim), .placed = true};
        if (!state.confirmedOnce) {
            verdict.pose.x += state.correction.x();
            verdict.pose.y += state.correction.y();
        }
        std::tie(verdict.status, verdict.reason) = statusOf(state, claim, verdict.gaussian(), config);
    }
    if (verdict.status == Status::Lost && verdict.reason != Reason::ReckonedTooLong)
        verdict.budget.add(ErrorTerm::Unplaced, anywhereOn(claim.site, verdict.pose));
    return verdict;
}

Verdict withGnss(const Verdict& terrain, const Confirmation& state, const GnssClaim& gnss, const MapOffset& offset,
                 const IntegrityConfig& config) {
    Verdict verdict = terrain;
    if (!gnss.pose || (!gnss.current && state.confirmedOnce)) {
        verdict.budget.addHorizontal(ErrorTerm::MapOffset, spanning(offset.mean()));
        verdict.gnssRefused = gnss.spoofed;
        return verdict;
    }

    const bool headingKnown = gnss.hasHeading || terrain.status != Status::Lost;
    const PoseGaussian onMap = offset.inGnssFrame(terrain.gaussian());
    PoseGaussian fused = state.confirmed ? intersect(*gnss.pose, onMap) : *gnss.pose;
    if (!gnss.hasHeading && headingKnown) {
        fused.pose.yaw = onMap.pose.yaw;
        fused.covariance.col(2) = fused.covariance.row(2) = Vec3(0.0, 0.0, onMap.covariance(2, 2));
    }
    verdict.pose = fused.pose;
    verdict.budget = ErrorBudget(fused.covariance);
    verdict.byGnss = gnss.hasHeading && !state.confirmed;
    if (state.confirmed)
        verdict.budget.addHorizontal(ErrorTerm::GnssDispute,
                                     spanning(gnss.pose->pose.position() - onMap.pose.position()));

    if (gnss.current) {
        verdict.status = headingKnown ? Status::Tracking : Status::Coasting;
        verdict.reason = !headingKnown     ? Reason::GnssWithoutHeading
                         : state.confirmed ? Reason::GnssAndTerrainAgree
                                           : Reason::GnssUnchecked;
    } else if (verdict.gaussian().radius95() < config.lostRadius) {
        verdict.status = Status::Coasting;
        verdict.reason = Reason::SinceGnss;
    }
    return verdict;
}

}  // namespace cairn
