#pragma once

#include <optional>

#include "engine/integrity/confirmation.hpp"
#include "engine/integrity/error_budget.hpp"
#include "engine/integrity/map_offset.hpp"
#include "engine/integrity/status.hpp"

namespace cairn {

enum class Reason {
    Confirmed,
    ConfirmedLately,
    GnssAndTerrainAgree,
    GnssUnchecked,
    GnssWithoutHeading,
    SinceGnss,
    StartUnconfirmed,
    MapsMisfit,
    TooLittleTerrain,
    MotionInDoubt,
    OffTheMap,
    NoCueInUse,
    Smoothed,
    Searching,
    NothingToSearchWith,
    StartContradicted,
    FitsReversed,
    ReckonedTooLong,
};

/// A pose, with what may be said of it.
struct Verdict {
    Pose2 pose;
    ErrorBudget budget{Mat3::Zero()};
    Status status = Status::Lost;
    Reason reason = Reason::Searching;
    bool placed = false;  // else the pose is a mere guess
    bool byGnss = false;
    bool gnssRefused = false;

    PoseGaussian gaussian() const { return {pose, budget.total()}; }
};

/// What terrain and dead reckoning have to offer.
struct TerrainClaim {
    Evidence evidence;
    Pose2 guess;  // where there is no start
    Bounds site;
    bool hasCues = true;
    double mapSigma = 0.0;
    Mat2 cueDispute = Mat2::Zero();
};

/// What GNSS and dead reckoning have to offer.
struct GnssClaim {
    std::optional<PoseGaussian> pose;
    bool hasHeading = false;
    bool current = false;  // a fix has just been used
    bool spoofed = false;
};

/// The covariance of a guess that is no better than any other pose on the site.
Mat3 anywhereOn(const Bounds& site, const Pose2& guess);

Verdict terrainVerdict(const Confirmation& state, const TerrainClaim& claim, const IntegrityConfig& config);
Verdict withGnss(const Verdict& terrain, const Confirmation& state, const GnssClaim& gnss, const MapOffset& offset,
                 const IntegrityConfig& config);

}  // namespace cairn
