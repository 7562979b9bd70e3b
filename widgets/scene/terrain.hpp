#pragma once

#include "engine/site/mesh.hpp"
#include "widgets/scene/scene_renderer.hpp"

namespace cairn::ui {

/// What the 3-D view holds of a site.
struct Terrain {
    Shape surface;
    Raster heights;  // coarse
    double middleHeight = 0.0;

    /// The place on the ground; at the middle height where the site has none.
    Vec3 drape(const Vec2& place) const;
};

/// From `mesh`; with none, from one that is coarse enough to be quick however large the site is.
Terrain readTerrain(const Site& site, const Mesh* mesh, const Progress& progress);

/// The site's cloud within `window`. Where it has none, the trees and buildings of its surface layer.
Shape readCloud(const Site& site, const Bounds& window);

}  // namespace cairn::ui
