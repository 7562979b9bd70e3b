#pragma once

#include <nlohmann/json_fwd.hpp>

#include "engine/site/site.hpp"

namespace cairn {

/// West, south, east and north; null for empty bounds.
nlohmann::ordered_json toJson(const Bounds& bounds);

/// What `map info --json` prints.
nlohmann::ordered_json toJson(const Site& site);

/// What `map info` prints.
std::string describe(const Site& site);

}  // namespace cairn
