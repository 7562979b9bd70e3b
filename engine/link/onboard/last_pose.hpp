#pragma once

#include <filesystem>
#include <optional>

#include "engine/run/summary.hpp"

namespace cairn {

struct LastPose {
    std::optional<PoseClaim> claim;  // empty: the vehicle was lost or off the site, or drove on unrecorded
    bool cutShort = false;
};

/// A pose of the CRS `wkt` in that of `site`; empty if it lies off the site.
std::optional<Pose2> poseOnSite(const Pose2& pose, const std::string& wkt, const Site& site);

/// Where a run ended, in the CRS of `site`; the uncertainty has grown with the time since. Empty if it has no track.
std::optional<LastPose> lastPoseOf(const std::filesystem::path& run, const Site& site);

/// Marks a run's track as one that the vehicle has outrun, until more is written to it. It needs no space on the disk.
/// False if the run has no pose.
bool markOutrun(const std::filesystem::path& run);

}  // namespace cairn
