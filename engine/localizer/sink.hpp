#pragma once

#include "engine/cues/fix.hpp"
#include "engine/localizer/estimate.hpp"
#include "engine/observe/observation.hpp"
#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Receives a localiser's results, on the thread that feeds it.
class LocalizerSink {
public:
    virtual ~LocalizerSink() = default;
    virtual void onLocal(const LocalEstimate&) {}  // 100 Hz
    virtual void onEstimate(const Estimate&) {}    // 10 Hz
    virtual void onParticles(const ParticleCloud&) {}
    virtual void onFix(const Fix&) {}
    virtual void onEvent(const Event&) {}
    virtual void onHealth(const Health&) {}  // 1 Hz
    /// Each scan, de-skewed, with its points in the local frame.
    virtual void onScan(const Scan&) {}
    virtual void onObservation(const Observation&) {}
    /// What the terrain alone said of the pose at the last observation, as a Gaussian: the smoother's input.
    virtual void onTerrainEvidence(Time, const Pose2& /*T_map_body*/, const Mat3& /*information*/) {}
    /// Each valid GNSS fix: the antenna's place in the site's CRS, and whether it was trusted.
    virtual void onGnss(Time, const Vec2& /*antenna*/, const Mat2& /*covariance*/, bool /*trusted*/) {}
};

}  // namespace cairn
