#pragma once

#include "engine/site/site_editor.hpp"

namespace cairn {

/// Writes a tiled, compressed GeoTIFF with overviews, in one step. Bands named "red", "green" and "blue" are tagged so.
void writeGeoTiff(const std::filesystem::path& path, const Raster& raster, const Crs& crs,
                  const std::vector<std::string>& bands, Storage storage = Storage::Float);

/// The same tile by tile, in little memory whatever the size of the grid.
void writeGeoTiff(const std::filesystem::path& path, const Grid& grid, const TileSource& tiles, const Crs& crs,
                  const std::vector<std::string>& bands, Storage storage, const Progress& progress = {});

/// Serves the cells of `raster`, which must outlive the result.
TileSource tilesOf(const Raster& raster);

}  // namespace cairn
