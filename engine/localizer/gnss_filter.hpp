#pragma once

#include <optional>
#include <vector>

#include "engine/terrain/global_ekf.hpp"

namespace cairn {

/// A fix in the site's CRS.
struct GnssObservation {
    Time time = 0;
    Vec2 position = Vec2::Zero();
    double sigma = 0.0;
    Vec2 inLocal = Vec2::Zero();  // where dead reckoning had the antenna at the fix's own stamp
};

/// Where the vehicle is by GNSS and dead reckoning alone. It is kept apart from the terrain's filter, so that each
/// can check the other, and so that throwing it away undoes all that spoofed fixes did.
class GnssFilter {
public:
    explicit GnssFilter(const MotionModel& model) : model_(model) {}

    /// Returns whether the fix was used. `terrain` is the terrain's pose, if that has been confirmed and agrees with
    /// the fix. `heading` is the compass's yaw on the grid, with its sigma.
    bool add(const GnssObservation& fix, const std::optional<PoseGaussian>& terrain,
             const std::optional<Vec2>& heading);
    void advance();
    void onGyroZeroed();
    void discard();

    /// Empty until the heading is known.
    const std::optional<GlobalEkf>& ekf() const { return ekf_; }
    /// Also before the heading is known.
    std::optional<PoseGaussian> pose() const;
    /// Where the antenna was at the fix's stamp, in the present level frame.
    Vec2 armOf(const GnssObservation& fix) const { return model_.odometer().T_local_body.inverse() * fix.inLocal; }

private:
    bool fuse(const GnssObservation& fix, double seconds, bool terrainAgrees);
    void align(const GnssObservation& fix, const std::optional<Vec2>& heading);

    const MotionModel& model_;
    std::optional<GlobalEkf> ekf_;
    std::vector<GnssObservation> aligning_;  // the fixes that the heading is being found from
    std::optional<GnssObservation> last_;
    double yawOfLocal_ = 0.0;
    double yawSigma_ = kPi;
    int fused_ = 0;
    std::optional<Time> refusedSince_;
};

}  // namespace cairn
