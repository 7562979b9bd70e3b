#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "engine/geo/pose.hpp"
#include "engine/localizer/config.hpp"

namespace cairn {

/// Somebody's word on where the vehicle is. Only terrain or GNSS can confirm it.
struct PoseClaim {
    Pose2 T_map_body;
    double sigma = 3.0;
    double yawSigma = radians(5.0);
};

struct SearchGlobally {};

struct SwitchCue {
    std::string name;
    bool on = true;
};

struct SwitchGnss {
    bool on = true;
};

using OperatorCommand = std::variant<PoseClaim, SearchGlobally, SwitchCue, SwitchGnss>;

struct LocalizerSettings {
    /// With no start the first trusted GNSS fix serves, unless `global`; with neither, the search is global.
    std::optional<PoseClaim> start;
    bool global = false;
    std::optional<std::vector<std::string>> cues;  // unset: all that site and vehicle allow
    bool useGnss = true;
    int particles = 0;  // 0: as many as the spread needs
    std::uint64_t seed = 1;
    Config config = {};
};

}  // namespace cairn
