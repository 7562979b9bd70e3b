#pragma once

#include <filesystem>
#include <optional>

#include "engine/run/summary.hpp"

namespace cairn {

struct LastPose {
    std::optional<PoseClaim> claim;  // empty: the vehicle was lost, or off the site
    bool cutShort = false;
};

/// Where a run ended, in the CRS of `site`; the uncertainty has grown with the time since. Empty if it has no track.
std::optional<LastPose> lastPoseOf(const std::filesystem::path& run, const Site& site);

}  // namespace cairn
