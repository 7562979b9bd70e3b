#include "engine/site/geotiff.hpp"

#include <cpl_string.h>
#include <fmt/format.h>
#include <gdal.h>

#include <map>

#include "engine/base/files.hpp"
#include "engine/base/staging.hpp"
#include "engine/geo/checked_output.hpp"
#include "engine/geo/gdal_support.hpp"
#include "engine/site/tiles.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr int kSmallestOverviewSide = 32;
constexpr std::size_t kTileCells = std::size_t{kTileSide} * kTileSide;

GDALColorInterp colourOf(const std::string& band) {
    if (band == "red") return GCI_RedBand;
    if (band == "green") return GCI_GreenBand;
    return band == "blue" ? GCI_BlueBand : GCI_Undefined;
}

/// Writes tiles and, from the same cells while they are in memory, their overviews.
/// Bytes have no NaN, so they get an alpha band, after the others.
class PyramidWriter {
public:
    PyramidWriter(const fs::path& file, const Grid& grid, const Crs& crs, const std::vector<std::string>& bands,
                  Storage storage)
        : file_(file), grid_(grid), bands_(static_cast<int>(bands.size())), storage_(storage) {
        create(bands);
        std::array<double, 6> transform{grid.west, grid.cell, 0.0, grid.north, 0.0, -grid.cell};
        check(GDALSetGeoTransform(dataset_.get(), transform.data()));
        check(GDALSetProjection(dataset_.get(), crs.wkt().c_str()));

        std::vector<int> factors;
        while (std::max(grid.columns, grid.rows) >> levels_ > kSmallestOverviewSide) factors.push_back(2 << levels_++);
        if (levels_ > 0)
            check(GDALBuildOverviews(dataset_.get(), "NONE", levels_, factors.data(), 0, nullptr, nullptr, nullptr));
    }

    /// Tiles must come row after row.
    void put(int level, int column, int row, const Raster& tile) {
        const bool hasData = std::any_of(tile.values.begin(), tile.values.end(), [](float v) { return v == v; });
        if (hasData) write(level, column, row, tile);
        if (level == levels_) return;

        const std::array key{level + 1, column / 2, row / 2};
        Raster& parent = unfinished_[key];
        if (hasData) {
            if (parent.bands == 0) parent = Raster(tileGrid(level + 1, column / 2, row / 2), bands_);
            copyOverlap(blockMeans(tile, 2, 2), parent);
        }
        const Grid grid = overviewGrid(grid_, level);
        const bool lastChild = (column % 2 == 1 || column + 1 == tilesAlong(grid.columns)) &&
                               (row % 2 == 1 || row + 1 == tilesAlong(grid.rows));
        if (lastChild) put(level + 1, column / 2, row / 2, unfinished_.extract(key).mapped());
    }

    Grid tileGrid(int level, int column, int row) const {
        const Grid grid = overviewGrid(grid_, level);
        const int left = column * kTileSide;
        const int top = row * kTileSide;
        return partOf(grid, left, top, std::min(kTileSide, grid.columns - left), std::min(kTileSide, grid.rows - top));
    }

    void close() {
        CPLErrorReset();
        dataset_.reset();
        check(CPLGetLastErrorType());
    }

private:
    void check(CPLErr result) const {
        file_.requireWritten();
        if (result >= CE_Failure)
            throw Error(withoutStaging(file_.path()).string(), "cannot be written (" + gdalComplaint() + ")",
                        "free some disk space, or choose a place that you may write to");
    }

    void create(const std::vector<std::string>& bands) {
        prepareGdal();
        const bool bytes = storage_ == Storage::Byte;
        CPLStringList options;
        for (const char* option : {"TILED=YES", "INTERLEAVE=BAND", "COMPRESS=DEFLATE", "ZLEVEL=1", "SPARSE_OK=TRUE",
                                   "BIGTIFF=IF_SAFER", bytes ? "PREDICTOR=2" : "PREDICTOR=3"})
            options.AddString(option);
        const bool colour = bytes && bands_ >= 3 && bands[0] == "red" && bands[1] == "green" && bands[2] == "blue";
        options.AddString(colour ? "PHOTOMETRIC=RGB" : "PHOTOMETRIC=MINISBLACK");
        dataset_.reset(GDALCreate(GDALGetDriverByName("GTiff"), file_.nameForGdal().c_str(), grid_.columns, grid_.rows,
                                  bands_ + (bytes ? 1 : 0), bytes ? GDT_Byte : GDT_Float32, options.List()));
        if (!dataset_) check(CE_Failure);

        int number = 0;
        for (const std::string& name : bands) {
            GDALRasterBandH band = GDALGetRasterBand(dataset_.get(), ++number);
            GDALSetDescription(band, name.c_str());
            if (colourOf(name) != GCI_Undefined) GDALSetRasterColorInterpretation(band, colourOf(name));
            if (!bytes) GDALSetRasterNoDataValue(band, kNoValue);
        }
        if (bytes) GDALSetRasterColorInterpretation(GDALGetRasterBand(dataset_.get(), bands_ + 1), GCI_AlphaBand);
    }

    void write(int level, int column, int row, const Raster& tile) {
        const auto writeBand = [&](int to, int from, auto empty, const auto& convert) {
            std::vector<decltype(empty)> block(kTileCells, empty);
            for (int line = 0; line < tile.grid.rows; ++line)
                convert(&tile.band(from)[tile.grid.index(0, line)], block.data() + line * kTileSide, tile.grid.columns);
            GDALRasterBandH band = GDALGetRasterBand(dataset_.get(), to + 1);
            check(GDALWriteBlock(level == 0 ? band : GDALGetOverview(band, level - 1), column, row, block.data()));
        };
        const auto toFloats = [](const float* in, float* out, int count) { std::copy_n(in, count, out); };
        const auto toBytes = [](const float* in, GByte* out, int count) {
            GDALCopyWords(in, GDT_Float32, sizeof(float), out, GDT_Byte, 1, count);
        };
        const auto toAlpha = [](const float* in, GByte* out, int count) {
            std::transform(in, in + count, out, [](float value) { return std::isnan(value) ? GByte{0} : GByte{255}; });
        };
        for (int band = 0; band < bands_; ++band) {
            if (storage_ == Storage::Byte)
                writeBand(band, band, GByte{0}, toBytes);
            else
                writeBand(band, band, kNoValue, toFloats);
        }
        if (storage_ == Storage::Byte) writeBand(bands_, 0, GByte{0}, toAlpha);
    }

    CheckedOutput file_;
    Grid grid_;
    int bands_;
    Storage storage_;
    int levels_ = 0;
    Dataset dataset_;
    std::map<std::array<int, 3>, Raster> unfinished_;  // by level, column and row
};

}  // namespace

TileSource tilesOf(const Raster& raster) {
    return [&raster](const Grid& grid) {
        Raster tile(grid, raster.bands);
        copyOverlap(raster, tile);
        return tile;
    };
}

void writeGeoTiff(const fs::path& path, const Raster& raster, const Crs& crs, const std::vector<std::string>& bands,
                  Storage storage) {
    writeGeoTiff(path, raster.grid, tilesOf(raster), crs, bands, storage);
}

void writeGeoTiff(const fs::path& path, const Grid& grid, const TileSource& tiles, const Crs& crs,
                  const std::vector<std::string>& bands, Storage storage, const Progress& progress) {
    if (grid.size() == 0 || bands.empty()) throw Error(path.string(), "would hold no cells", "choose a larger area");
    StagedPath staged = StagedPath::file(path);
    PyramidWriter writer(staged.path(), grid, crs, bands, storage);
    const int across = tilesAlong(grid.columns);
    const int count = across * tilesAlong(grid.rows);
    const std::string stage = "Writing " + path.stem().string();
    for (int number = 0; number < count; ++number) {
        progress.step(stage, static_cast<double>(number) / count);
        const Grid part = writer.tileGrid(0, number % across, number / across);
        Raster tile = tiles(part);
        if (tile.bands != 0 && (tile.values.size() != part.size() * bands.size() || tile.grid.rows != part.rows))
            throw std::logic_error("a tile does not have the size or the bands of its layer");
        tile.grid = part;
        writer.put(0, number % across, number / across, tile);
    }
    writer.close();
    staged.commit();
    progress.step(stage, 1.0);
}

}  // namespace cairn
