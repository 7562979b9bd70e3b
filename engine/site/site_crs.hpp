#pragma once

#include "engine/base/progress.hpp"
#include "engine/geo/crs.hpp"

namespace cairn {

/// The source's own CRS where that is projected, metric and true to scale at `centre`; otherwise the UTM zone there,
/// or a transverse Mercator about that place where there is no UTM.
Crs siteCrsFor(const Crs& source, const Vec2& centre);

/// Throws unless a metre of `crs` is nearly a metre of ground at `centre`, as odometry needs.
void requireTrueToScale(const Crs& crs, const Vec2& centre, const Progress& progress);

}  // namespace cairn
