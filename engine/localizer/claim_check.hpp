#pragma once

#include <optional>

#include "engine/localizer/settings.hpp"
#include "engine/site/site.hpp"

namespace cairn {

/// Throws an Error for a pose that is no usable number, or that lies where the site has no map.
void requireOnMap(const PoseClaim& claim, const std::optional<Site>& site);
/// A mission may begin a little beside the map. A later click there is more likely a slip, with an estimate to spoil.
void requireOnOrBesideMap(const PoseClaim& start, const std::optional<Site>& site);

}  // namespace cairn
