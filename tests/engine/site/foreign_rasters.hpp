#pragma once

#include <gdal.h>

#include "engine/geo/gdal_support.hpp"
#include "engine/site/raster/packed_heights.hpp"
#include "tests/engine/site/map_fixtures.hpp"

// Rasters as other programs write them.
namespace cairn::test {

/// The bytes of a file in a format of GDAL's; with a CRS, it says where it lies.
inline std::string encoded(Raster raster, const char* format, GDALDataType type, const std::optional<Crs>& crs = {},
                           const std::function<void(GDALRasterBandH)>& tag = {}) {
    prepareGdal();
    const Grid& grid = raster.grid;
    const Dataset memory(
        GDALCreate(GDALGetDriverByName("MEM"), "", grid.columns, grid.rows, raster.bands, type, nullptr));
    if (GDALDatasetRasterIO(memory.get(), GF_Write, 0, 0, grid.columns, grid.rows, raster.values.data(), grid.columns,
                            grid.rows, GDT_Float32, raster.bands, nullptr, 0, 0, 0) != CE_None)
        throw std::runtime_error(gdalComplaint());
    if (crs) {
        std::array<double, 6> transform{grid.west, grid.cell, 0.0, grid.north, 0.0, -grid.cell};
        GDALSetGeoTransform(memory.get(), transform.data());
        GDALSetProjection(memory.get(), crs->wkt().c_str());
    }
    if (tag) tag(GDALGetRasterBand(memory.get(), 1));
    const Scratch scratch;
    GDALClose(GDALCreateCopy(GDALGetDriverByName(format), (scratch / "file").c_str(), memory.get(), FALSE, nullptr,
                             nullptr, nullptr));
    return readFile(scratch / "file");
}

inline Raster packed(const Raster& heights, const std::string& packing) {
    Raster colours(heights.grid, 3);
    for (std::size_t cell = 0; cell < heights.grid.size(); ++cell) {
        const double height = heights.values[cell];
        const long number = std::isnan(height) ? 0
                                               : std::lround(packing == kTerrarium ? (height + 32768.0) * 256.0
                                                                                   : (height + 10000.0) * 10.0);
        for (int band = 0; band < 3; ++band)
            colours.band(band)[cell] = static_cast<float>(number >> (16 - 8 * band) & 255);
    }
    return colours;
}

}  // namespace cairn::test
