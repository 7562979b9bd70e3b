#include "engine/site/raster/raster_file.hpp"

#include <gdal.h>

#include "engine/base/error.hpp"
#include "engine/base/files.hpp"
#include "engine/site/manifest.hpp"
#include "engine/site/tiles.hpp"

namespace cairn {
namespace {

/// GDAL only warns of a JPEG that is cut short, and fills the rest with grey.
void checkRead(CPLErr result, const std::filesystem::path& path) {
    if (result != CE_None || std::string_view(CPLGetLastErrorMsg()).find("Premature end") != std::string_view::npos)
        throw Error(path.string(), "is damaged or cut short (" + gdalComplaint() + ")", "fetch or export it again");
}

Eigen::Map<Eigen::ArrayXf> cellsOf(Raster& raster, int band) {
    return {raster.band(band).data(), static_cast<Eigen::Index>(raster.grid.size())};
}

template <typename Test>
void blankWhere(Raster& raster, const Test& test) {
    for (std::size_t cell = 0; cell < raster.grid.size(); ++cell)
        if (test(cell))
            for (int band = 0; band < raster.bands; ++band) raster.band(band)[cell] = kNoValue;
}

}  // namespace

RasterFile::RasterFile(SourceFile source) : source_(std::move(source)) {
    requireReadable(source_.path);
    facts_.format = GDALGetDriverShortName(GDALGetDatasetDriver(dataset()));
    if (facts_.format == "GTiff") facts_.format = "GeoTIFF";
    if (GDALGetRasterCount(dataset()) == 0)
        throw Error(source_.path.string(), "holds several rasters, or none", "extract one with gdal_translate");
    facts_.dataType = GDALGetDataTypeName(GDALGetRasterDataType(band(0)));
    facts_.columns = GDALGetRasterXSize(dataset());
    facts_.rows = GDALGetRasterYSize(dataset());
    hasMask_ = GDALGetMaskFlags(band(0)) == GMF_PER_DATASET;
    judgePlace();
    if (isImage())
        judgeImage(takeSample());
    else
        judgeHeights(takeSample());
}

std::optional<SourceRole> RasterFile::likelyRole(const std::filesystem::path& path) {
    const Dataset dataset = tryOpenRaster(path);
    if (!dataset) return std::nullopt;
    if (GDALGetRasterCount(dataset.get()) != 1) return SourceRole::Image;
    GDALRasterBandH only = GDALGetRasterBand(dataset.get(), 1);
    const GDALDataType type = GDALGetRasterDataType(only);
    const bool picture = (type == GDT_Byte || type == GDT_UInt16) && !metresPerUnit(GDALGetRasterUnitType(only));
    return picture ? SourceRole::Image : SourceRole::Dem;
}

void* RasterFile::dataset() {
    if (!dataset_) dataset_ = tryOpenRaster(source_.path);
    if (dataset_) return dataset_.get();
    const std::string why = CPLGetLastErrorType() == CE_None ? "" : " (" + gdalComplaint() + ")";
    throw Error(source_.path.string(), "is no raster that GDAL can read" + why,
                "give a GeoTIFF or the like; a point cloud goes after --cloud");
}

void* RasterFile::band(int index) {
    return GDALGetRasterBand(dataset(), index + 1);
}

Bounds RasterFile::bounds() const {
    Bounds bounds;
    if (!facts_.T_crs_pixel) return bounds;
    for (const int column : {0, facts_.columns})
        for (const int row : {0, facts_.rows}) bounds.include(*facts_.T_crs_pixel * Vec2(column, row));
    return bounds;
}

std::vector<std::string> RasterFile::bands() const {
    if (!isImage()) return {kHeightBand};
    if (isPaletted()) return {"red", "green", "blue"};
    std::vector<std::string> bands{"red", "green", "blue", "nir", "grey", "intensity", "unknown"};
    std::erase_if(bands, [&](const std::string& name) { return std::ranges::count(facts_.meanings, name) == 0; });
    return bands;
}

std::vector<double> RasterFile::rawCell(int column, int row) {
    std::vector<double> values(static_cast<std::size_t>(GDALGetRasterCount(dataset())));
    CPLErrorReset();
    checkRead(GDALDatasetRasterIO(dataset(), GF_Read, column, row, 1, 1, values.data(), 1, 1, GDT_Float64,
                                  static_cast<int>(values.size()), nullptr, 0, 0, 0),
              source_.path);
    return values;
}

void RasterFile::readBands(const PixelWindow& window, const std::vector<int>& indices, Raster& out) {
    std::vector<int> numbers = indices;
    for (int& number : numbers) ++number;
    void* from = dataset();
    CPLErrorReset();
    checkRead(
        GDALDatasetRasterIO(from, GF_Read, window.left, window.top, window.columns, window.rows, out.values.data(),
                            out.grid.columns, out.grid.rows, GDT_Float32, out.bands, numbers.data(), 0, 0, 0),
        source_.path);
}

void RasterFile::blankMasked(const PixelWindow& window, Raster& raster) {
    const auto blankClear = [&](GDALRasterBandH mask) {
        std::vector<GByte> opacity(raster.grid.size());
        checkRead(GDALRasterIO(mask, GF_Read, window.left, window.top, window.columns, window.rows, opacity.data(),
                               raster.grid.columns, raster.grid.rows, GDT_Byte, 0, 0),
                  source_.path);
        blankWhere(raster, [&](std::size_t cell) { return opacity[cell] == 0; });
    };
    if (hasMask_) blankClear(GDALGetMaskBand(band(0)));
    if (const auto alpha = std::ranges::find(facts_.meanings, "alpha"); alpha != facts_.meanings.end())
        blankClear(band(static_cast<int>(alpha - facts_.meanings.begin())));
}

Raster RasterFile::readHeights(const PixelWindow& window, const Grid& grid) {
    Raster heights(grid);
    readBands(window, {0}, heights);
    const float noData = facts_.noData ? static_cast<float>(*facts_.noData) : kNoValue;
    const bool allAreHeights = source_.noData && std::isnan(*source_.noData);
    for (float& value : heights.values) {
        const bool missing = value == noData || (allAreHeights ? !std::isfinite(value) : isNoHeight(value));
        value = missing ? kNoValue : static_cast<float>((value * heightScale_ + heightOffset_) * facts_.heightUnit);
    }
    return heights;
}

Raster RasterFile::readPaletted(const PixelWindow& window, const Grid& grid) {
    Raster indices(grid);
    readBands(window, {0}, indices);
    Raster colours(grid, 3);
    for (std::size_t cell = 0; cell < grid.size(); ++cell) {
        const float index = indices.values[cell];
        if (!(index >= 0.0F && index < static_cast<float>(palette_.size())) || facts_.noData == index) continue;
        int band = 0;
        for (const float level : palette_[static_cast<std::size_t>(index)]) colours.band(band++)[cell] = level;
    }
    return colours;
}

Raster RasterFile::readColours(const PixelWindow& window, const Grid& grid, const std::vector<std::string>& wanted) {
    std::vector<int> indices;
    for (const std::string& name : wanted)
        indices.push_back(static_cast<int>(std::ranges::find(facts_.meanings, name) - facts_.meanings.begin()));
    Raster colours(grid, static_cast<int>(wanted.size()));
    readBands(window, indices, colours);

    if (facts_.noData) {
        // One dark or bright channel is common in a real picture, so all must have the value.
        blankWhere(colours, [&, noData = static_cast<float>(*facts_.noData)](std::size_t cell) {
            for (int band = 0; band < colours.bands; ++band)
                if (colours.band(band)[cell] != noData) return false;
            return true;
        });
    }
    if (facts_.dataType == "Byte") return colours;
    for (int band = 0; band < colours.bands; ++band) {
        const ContrastStretch& stretch = stretches[wanted[static_cast<std::size_t>(band)] == "nir" ? 1 : 0];
        auto cells = cellsOf(colours, band);
        cells =
            (cells.abs() < 1e30F)
                .select(((cells - stretch.black) * (255.0F / (stretch.white - stretch.black))).max(0.0F).min(255.0F),
                        kNoValue);
    }
    return colours;
}

Raster RasterFile::read(const PixelWindow& window, int columns, int rows, const std::vector<std::string>& wanted) {
    const Grid grid{.columns = columns, .rows = rows};
    Raster raster = !isImage()     ? readHeights(window, grid)
                    : isPaletted() ? readPaletted(window, grid)
                                   : readColours(window, grid, wanted);
    blankMasked(window, raster);
    return raster;
}

}  // namespace cairn
