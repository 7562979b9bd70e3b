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

/// Where the vehicle is by GNSS and dead reckoning alone. It is kept apart from the terrain's solution, so that each
/// can check the other, and so that throwing it away undoes all that spoofed fixes did.
class GnssSolution {
public:
    explicit GnssSolution(const MotionModel& model) : model_(model) {}

    /// Returns whether the fix was used. `terrain` is the terrain's pose, if it has been confirmed, widened by how
    /// far the map may be displaced. `heading` is the compass's yaw on the grid, with its sigma.
    bool add(const GnssObservation& fix, const std::optional<PoseGaussian>& terrain, const std::optional<Vec2>& heading,
             std::vector<Event>& events);
    void advance();
    void onGyroZeroed();
    void discard();

    /// Empty until the heading is known.
    const std::optional<GlobalEkf>& ekf() const { return ekf_; }
    /// Also before the heading is known.
    std::optional<PoseGaussian> pose() const;
    bool spoofed() const { return spoofed_; }

private:
    bool agreesWithTerrain(const GnssObservation& fix, const PoseGaussian& terrain, std::vector<Event>& events);
    bool fuse(const GnssObservation& fix, double seconds, bool terrainAgrees);
    void align(const GnssObservation& fix, const std::optional<Vec2>& heading);
    Vec2 armOf(const GnssObservation& fix) const { return model_.odometer().T_local_body.inverse() * fix.inLocal; }

    const MotionModel& model_;
    std::optional<GlobalEkf> ekf_;
    std::vector<GnssObservation> aligning_;  // the fixes that the heading is being found from
    std::optional<GnssObservation> last_;
    double yawOfLocal_ = 0.0;
    double yawSigma_ = kPi;
    int fused_ = 0;
    std::optional<Time> refusedSince_;
    std::optional<Time> changingSince_;  // since when the terrain's verdict has been the opposite of `spoofed_`
    bool spoofed_ = false;
};

}  // namespace cairn
