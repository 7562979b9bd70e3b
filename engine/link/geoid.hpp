#pragma once

#include <optional>

#include "engine/site/site.hpp"

namespace cairn {

/// The ellipsoidal height of the site's zero, by EGM96 at its middle: good to a metre or two. Empty off Earth, or
/// where PROJ lacks that grid.
std::optional<double> nominalGeoidSeparation(const Site& site);

}  // namespace cairn
