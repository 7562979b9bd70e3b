#pragma once

#include <filesystem>
#include <memory>
#include <string>

// What the code that calls GDAL shares. GDAL's own headers stay out of Cairn's.
namespace cairn {

/// Registers GDAL's drivers, bounds its cache and silences it, once.
void prepareGdal();

/// What GDAL last complained of on this thread, as one line.
std::string gdalComplaint();

struct DatasetCloser {
    void operator()(void* dataset) const;
};
/// Owns a GDALDatasetH.
using Dataset = std::unique_ptr<void, DatasetCloser>;

/// Null when GDAL finds no raster in the file.
Dataset tryOpenRaster(const std::filesystem::path& path);

/// The WKT that a raster declares, itself or in a .prj file beside it, with any vertical part; empty without one.
std::string declaredWkt(const Dataset& dataset, const std::filesystem::path& path);

}  // namespace cairn
