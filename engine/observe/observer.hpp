#pragma once

#include <deque>
#include <optional>

#include "engine/motion/dead_reckoner.hpp"
#include "engine/observe/patch_builder.hpp"

namespace cairn {

/// Turns the local track and the scans into observations, spaced by distance so that standing still proves nothing.
class Observer {
public:
    explicit Observer(const Vehicle& vehicle);

    /// Moves the scan's points into the local frame, each by the pose at its own time, and drops those that are
    /// not finite or hit the vehicle. False when the scan is too old to place.
    bool place(Scan& scan, const DeadReckoner& reckoner);
    /// Call it with every local estimate.
    std::optional<Observation> step(const LocalEstimate& local);
    void forgetAttitude() { trail_.clear(); }
    /// After a gap in the data, what was seen before it no longer joins up.
    void forget();

private:
    std::vector<Pose3> mounts_;
    double bodyReach_;
    PatchBuilder patches_;
    std::deque<AttitudeSample> trail_;  // with poses in the local frame
    Vec2 acceleration_ = Vec2::Zero();
    Time time_ = 0;
    double nextObservation_ = Observation::kSpacing;
    double nextPatch_ = 0.0;
};

}  // namespace cairn
