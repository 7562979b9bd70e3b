#pragma once

#include <memory>

#include "engine/site/manifest.hpp"
#include "engine/site/sha256.hpp"

namespace cairn {

/// The decoded tiles that a site keeps in memory, over all its layers.
inline constexpr std::size_t kTileCacheBytes = std::size_t{64} << 20U;

class TileCache;
std::shared_ptr<TileCache> makeTileCache();

/// Opens the file at once, so that the layer outlives its replacement on disk.
std::shared_ptr<const Layer> openTiledLayer(const FileSpan& file, const LayerSpec& spec, const Placement& placement,
                                            std::shared_ptr<TileCache> cache);

}  // namespace cairn
