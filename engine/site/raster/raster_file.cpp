#include "engine/site/raster/raster_file.hpp"

#include <gdal.h>

#include "engine/base/error.hpp"
#include "engine/geo/network.hpp"
#include "engine/io/file_signature.hpp"
#include "engine/site/manifest.hpp"
#include "engine/site/raster/archive.hpp"
#include "engine/site/raster/packed_heights.hpp"
#include "engine/site/tiles.hpp"

namespace cairn {
namespace {

/// GDAL only warns of a JPEG that is cut short, and fills the rest with grey.
void checkRead(CPLErr result, const std::filesystem::path& path) {
    requireNoAddressIn(path);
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

/// Judged by the middle of the picture.
bool holdsPackedHeights(GDALDatasetH dataset) {
    const int columns = GDALGetRasterXSize(dataset);
    const int rows = GDALGetRasterYSize(dataset);
    Raster cells({.columns = std::min(columns, 256), .rows = std::min(rows, 256)}, 3);
    const Grid& grid = cells.grid;
    return GDALDatasetRasterIO(dataset, GF_Read, (columns - grid.columns) / 2, (rows - grid.rows) / 2, grid.columns,
                               grid.rows, cells.values.data(), grid.columns, grid.rows, GDT_Float32, 3, nullptr, 0, 0,
                               0) == CE_None &&
           !heightPackingOf(cells.band(0), cells.band(1), cells.band(2)).empty();
}

}  // namespace

RasterFile::RasterFile(const SourceFile& source) : RasterFile(source, rastersOf(source).front()) {}

RasterFile::RasterFile(SourceFile source, std::string name) : source_(std::move(source)), name_(std::move(name)) {
    facts_.format = GDALGetDriverShortName(GDALGetDatasetDriver(dataset()));
    if (facts_.format == "GTiff") facts_.format = "GeoTIFF";
    if (GDALGetRasterCount(dataset()) == 0)
        throw Error(source_.path.string(), "holds several rasters, or none", "extract one with gdal_translate");
    facts_.dataType = GDALGetDataTypeName(GDALGetRasterDataType(band(0)));
    facts_.columns = GDALGetRasterXSize(dataset());
    facts_.rows = GDALGetRasterYSize(dataset());
    hasMask_ = GDALGetMaskFlags(band(0)) == GMF_PER_DATASET;
    facts_.origins = originsOf(dataset_);
    judgePlace();
    if (isImage())
        judgeImage(takeSample());
    else
        judgeHeights(takeSample());
}

std::optional<SourceRole> RasterFile::likelyRole(const std::filesystem::path& path) {
    const Dataset dataset = tryOpenRaster(path);
    if (!dataset) return std::nullopt;
    const int count = GDALGetRasterCount(dataset.get());
    if (count != 1) return count > 2 && holdsPackedHeights(dataset.get()) ? SourceRole::Dem : SourceRole::Image;
    GDALRasterBandH only = GDALGetRasterBand(dataset.get(), 1);
    const GDALDataType type = GDALGetRasterDataType(only);
    const bool picture = (type == GDT_Byte || type == GDT_UInt16) && !metresPerUnit(GDALGetRasterUnitType(only));
    return picture ? SourceRole::Image : SourceRole::Dem;
}

void* RasterFile::dataset() {
    if (!dataset_) dataset_ = tryOpenRaster(name_);
    if (dataset_) return dataset_.get();
    const std::string why = CPLGetLastErrorType() == CE_None ? "" : " (" + gdalComplaint() + ")";
    const std::optional<Error> foreign =
        std::filesystem::is_regular_file(name_) ? foreignFormatError(name_) : std::nullopt;
    if (foreign && std::string_view(foreign->what()).substr(name_.size()).find("archive") != std::string_view::npos)
        throw Error(*foreign);
    throw Error(source_.path.string(), "is no raster that GDAL can read" + why,
                "give a GeoTIFF or the like; a point cloud goes after --cloud");
}

void* RasterFile::band(int index) {
    return GDALGetRasterBand(dataset(), index + 1);
}

std::string RasterFile::label() const {
    const std::size_t member = name_.starts_with("/vsi") ? name_.rfind("}/") : std::string::npos;
    return source_.path.string() + (member == std::string::npos ? "" : name_.substr(member + 1));
}

Vec2 RasterFile::cellInMetres() const {
    if (!facts_.T_crs_pixel) return Vec2::Ones();
    Mat2 axes = facts_.T_crs_pixel->linear() * (facts_.crs ? facts_.crs->metresPerUnit() : 1.0);
    if (facts_.crs && facts_.crs->isGeographic())
        axes.row(0) *= std::max(0.01, std::cos(radians(bounds().centre().y())));
    return axes.colwise().norm();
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
    if (!facts_.heightPacking.empty()) {
        Raster colours(grid, 3);
        readBands(window, {0, 1, 2}, colours);
        for (std::size_t i = 0; i < grid.size(); ++i)
            heights.values[i] = static_cast<float>(
                unpackedHeight(facts_.heightPacking, colours.band(0)[i], colours.band(1)[i], colours.band(2)[i]) +
                rise);
        return heights;
    }
    readBands(window, {0}, heights);
    const float noData = facts_.noData ? static_cast<float>(*facts_.noData) : kNoValue;
    const bool allAreHeights = source_.noData && std::isnan(*source_.noData);
    for (float& value : heights.values) {
        const bool missing = value == noData || (allAreHeights ? !std::isfinite(value) : isNoHeight(value));
        value =
            missing ? kNoValue : static_cast<float>((value * heightScale_ + heightOffset_) * facts_.heightUnit + rise);
    }
    return heights;
}

/// A margin is read too, so that a cell is judged alike in whatever window it lies.
Raster RasterFile::readScreened(const PixelWindow& window, const Grid& grid) {
    const float thinning = static_cast<float>(window.columns) / static_cast<float>(grid.columns);
    const int margin = window.columns == grid.columns && window.rows == grid.rows ? kFalseHeightReach : 0;
    const int left = std::min(margin, window.left);
    const int top = std::min(margin, window.top);
    const int wider = left + std::min(margin, facts_.columns - window.left - window.columns);
    const int taller = top + std::min(margin, facts_.rows - window.top - window.rows);
    const PixelWindow wide{window.left - left, window.top - top, window.columns + wider, window.rows + taller};
    Raster all = readHeights(wide, partOf(grid, -left, -top, grid.columns + wider, grid.rows + taller));
    blankMasked(wide, all);

    HeightScreen screen = *screen_;
    screen.jump *= std::sqrt(thinning);
    screen.rim = static_cast<int>(std::ceil(static_cast<float>(screen.rim) / thinning));
    const auto columns = static_cast<std::size_t>(all.grid.columns);
    for (const std::size_t cell : falseHeightsIn(all, screen)) {
        all.values[cell] = kNoValue;
        dropped_ +=
            grid.contains(static_cast<int>(cell % columns) - left, static_cast<int>(cell / columns) - top) ? 1 : 0;
    }
    Raster heights(grid);
    copyOverlap(all, heights);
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
    if (screen_) return readScreened(window, grid);
    Raster raster = !isImage()     ? readHeights(window, grid)
                    : isPaletted() ? readPaletted(window, grid)
                                   : readColours(window, grid, wanted);
    blankMasked(window, raster);
    return raster;
}

}  // namespace cairn
