#include "engine/site/tiled_layer.hpp"

#include <fmt/format.h>
#include <gdal.h>

#include <atomic>
#include <mutex>

#include "engine/base/lru_cache.hpp"
#include "engine/geo/gdal_support.hpp"
#include "engine/site/tiles.hpp"

namespace cairn {

class TileCache {
public:
    using Key = std::array<int, 4>;  // layer, level, column, row

    LruCache<Key, Raster> tiles{kTileCacheBytes, [](const Raster& tile) { return tile.values.size() * sizeof(float); }};
    std::atomic<int> layers = 0;
};

namespace {

constexpr std::size_t kMaxWindowValues = std::size_t{1} << 28U;

class TiledLayer : public Layer {
public:
    TiledLayer(const FileSpan& file, const LayerSpec& spec, const Placement& placement,
               std::shared_ptr<TileCache> cache)
        : info_{spec.name, spec.bands, placement.grid, placement.offset, placement.registrationSigma},
          path_(file.path.string()),
          storage_(spec.storage),
          bands_(static_cast<int>(spec.bands.size())),
          cache_(std::move(cache)),
          number_(cache_->layers++) {
        info_.grid.west += placement.offset.x();
        info_.grid.north += placement.offset.y();

        prepareGdal();
        const std::string name =
            file.start == 0 ? path_ : fmt::format("/vsisubfile/{}_{},{}", file.start, file.bytes, path_);
        const std::array<const char*, 2> drivers{"GTiff", nullptr};
        const std::array<const char*, 1> noSidecars{nullptr};
        dataset_.reset(GDALOpenEx(name.c_str(), GDAL_OF_RASTER, drivers.data(), nullptr, noSidecars.data()));
        if (!dataset_ || GDALGetRasterCount(dataset_.get()) != storedBands()) throw damaged();
        levels_ = std::min(GDALGetOverviewCount(GDALGetRasterBand(dataset_.get(), 1)), 16);
        for (int level = 0; level <= levels_; ++level)
            for (int band = 0; band < storedBands(); ++band)
                if (!isAsExpected(level, band)) throw damaged();
    }

    const LayerInfo& info() const override { return info_; }

    Raster read(const Bounds& window, double cell) const override {
        int level = 0;
        while (level < levels_ && overviewGrid(info_.grid, level + 1).cell <= cell * (1.0 + 1e-9)) ++level;
        const Grid grid = overviewGrid(info_.grid, level);
        const Grid part = cellsTouching(grid, window);
        if (part.size() > kMaxWindowValues / info_.bands.size())
            throw Error(path_, fmt::format("{} x {} cells are too many to read at once", part.columns, part.rows),
                        "crop the site, or choose a smaller area");

        Raster raster(part, bands_);
        const Eigen::Vector2i corner = cornerIn(grid, part);
        const int right = std::min(grid.columns, corner.x() + part.columns);
        const int bottom = std::min(grid.rows, corner.y() + part.rows);
        for (int row = std::max(0, corner.y()) / kTileSide; row * kTileSide < bottom; ++row)
            for (int column = std::max(0, corner.x()) / kTileSide; column * kTileSide < right; ++column)
                copyOverlap(*tile(level, column, row), raster);
        return raster;
    }

private:
    int storedBands() const { return bands_ + (storage_ == Storage::Byte ? 1 : 0); }

    Error damaged() const {
        return {path_, "the layer '" + info_.name + "' is damaged", "copy the site again, or build it again"};
    }

    GDALRasterBandH bandAt(int level, int number) const {
        GDALRasterBandH band = GDALGetRasterBand(dataset_.get(), number + 1);
        return level == 0 ? band : GDALGetOverview(band, level - 1);
    }

    /// Blocks are read straight into buffers of this size and type.
    bool isAsExpected(int level, int number) const {
        GDALRasterBandH band = bandAt(level, number);
        if (band == nullptr) return false;
        int width = 0;
        int height = 0;
        GDALGetBlockSize(band, &width, &height);
        const Grid grid = overviewGrid(info_.grid, level);
        return width == kTileSide && height == kTileSide && GDALGetRasterBandXSize(band) == grid.columns &&
               GDALGetRasterBandYSize(band) == grid.rows &&
               GDALGetRasterDataType(band) == (storage_ == Storage::Byte ? GDT_Byte : GDT_Float32);
    }

    std::shared_ptr<const Raster> tile(int level, int column, int row) const {
        const TileCache::Key key{number_, level, column, row};
        if (auto kept = cache_->tiles.find(key)) return kept;  // without waiting for a thread that reads the file
        const std::scoped_lock lock(datasetMutex_);
        return cache_->tiles.findOrMake(key, [&] { return withinLayer(load(level, column, row), level); });
    }

    /// What GDAL leaves in the part of a block that overhangs the image is not data.
    Raster withinLayer(Raster block, int level) const {
        const Grid grid = overviewGrid(info_.grid, level);
        const Eigen::Vector2i corner = cornerIn(grid, block.grid);
        const Grid part = partOf(block.grid, 0, 0, std::min(kTileSide, grid.columns - corner.x()),
                                 std::min(kTileSide, grid.rows - corner.y()));
        if (part.size() == block.grid.size()) return block;
        Raster tile(part, bands_);
        copyOverlap(block, tile);
        return tile;
    }

    Raster load(int level, int column, int row) const {
        Raster tile(partOf(overviewGrid(info_.grid, level), column * kTileSide, row * kTileSide, kTileSide, kTileSide),
                    bands_);
        const auto readBlock = [&](int band, void* block) {
            if (GDALReadBlock(bandAt(level, band), column, row, block) != CE_None) throw damaged();
        };
        if (storage_ == Storage::Float) {
            for (int band = 0; band < bands_; ++band) readBlock(band, tile.band(band).data());
            if (holdsHeights(info_) && info_.offset.z() != 0.0)
                for (float& height : tile.band(0)) height = static_cast<float>(height + info_.offset.z());
            return tile;
        }
        std::vector<GByte> alpha(tile.grid.size());
        std::vector<GByte> bytes(tile.grid.size());
        readBlock(bands_, alpha.data());
        for (int band = 0; band < bands_; ++band) {
            readBlock(band, bytes.data());
            std::transform(
                bytes.begin(), bytes.end(), alpha.begin(), tile.band(band).begin(),
                [](GByte value, GByte opaque) { return opaque != 0 ? static_cast<float>(value) : kNoValue; });
        }
        return tile;
    }

    LayerInfo info_;
    std::string path_;
    Storage storage_;
    int bands_;
    int levels_ = 0;
    std::shared_ptr<TileCache> cache_;
    int number_;
    mutable std::mutex datasetMutex_;
    Dataset dataset_;
};

}  // namespace

std::shared_ptr<TileCache> makeTileCache() {
    return std::make_shared<TileCache>();
}

std::shared_ptr<const Layer> openTiledLayer(const FileSpan& file, const LayerSpec& spec, const Placement& placement,
                                            std::shared_ptr<TileCache> cache) {
    return std::make_shared<TiledLayer>(file, spec, placement, std::move(cache));
}

}  // namespace cairn
