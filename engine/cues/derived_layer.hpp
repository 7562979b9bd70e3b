#pragma once

#include <functional>
#include <memory>

#include "engine/site/layer.hpp"

namespace cairn {

/// A layer that is worked out tile by tile as it is read, and keeps the tiles used last. `derive` gives all bands on
/// any grid; it is called from several threads.
std::shared_ptr<const Layer> deriveLayer(LayerInfo info, std::function<Raster(const Grid&)> derive);

}  // namespace cairn
