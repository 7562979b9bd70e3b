#include "engine/cues/derived_layer.hpp"

#include "engine/base/lru_cache.hpp"

namespace cairn {
namespace {

constexpr int kTileSide = 64;
constexpr std::size_t kTilesKept = 400;

/// The cells of `grid`, continued beyond its edge, that touch `window`.
Grid windowOn(const Grid& grid, const Bounds& window) {
    constexpr double kSlack = 1e-6;  // of a cell: a window that ends on an edge does not touch the next cell
    const double west = grid.west + std::floor((window.west - grid.west) / grid.cell + kSlack) * grid.cell;
    const double north = grid.north - std::floor((grid.north - window.north) / grid.cell + kSlack) * grid.cell;
    const auto cells = [&](double span) { return std::max(1, static_cast<int>(std::ceil(span / grid.cell - kSlack))); };
    return {west, north, grid.cell, cells(window.east - west), cells(north - window.south)};
}

class DerivedLayer : public Layer {
public:
    DerivedLayer(LayerInfo info, std::function<Raster(const Grid&)> derive)
        : info_(std::move(info)), derive_(std::move(derive)) {}

    const LayerInfo& info() const override { return info_; }

    Raster read(const Bounds& window, double cell) const override {
        Grid grid = info_.grid;
        while (2.0 * grid.cell <= cell) grid.cell *= 2.0;
        if (grid.cell > info_.grid.cell) return derive_(windowOn(grid, window));

        Raster result(windowOn(grid, window), static_cast<int>(info_.bands.size()));
        if (window.intersection(grid.bounds()).empty()) return result;
        const auto left = static_cast<int>(std::lround((result.grid.west - grid.west) / grid.cell));
        const auto top = static_cast<int>(std::lround((grid.north - result.grid.north) / grid.cell));
        const int right = std::min(left + result.grid.columns, grid.columns);
        const int bottom = std::min(top + result.grid.rows, grid.rows);
        for (int row = std::max(top, 0) / kTileSide * kTileSide; row < bottom; row += kTileSide) {
            for (int column = std::max(left, 0) / kTileSide * kTileSide; column < right; column += kTileSide) {
                paste(*tileAt(column, row), column - left, row - top, result);
            }
        }
        return result;
    }

private:
    static void paste(const Raster& tile, int left, int top, Raster& target) {
        const int first = std::max(left, 0);
        const int count = std::min(left + kTileSide, target.grid.columns) - first;
        for (int band = 0; band < target.bands && count > 0; ++band) {
            for (int row = std::max(top, 0); row < std::min(top + kTileSide, target.grid.rows); ++row) {
                std::copy_n(&tile.band(band)[tile.grid.index(first - left, row - top)], count,
                            &target.at(first, row, band));
            }
        }
    }

    std::shared_ptr<const Raster> tileAt(int column, int row) const {
        const Grid& grid = info_.grid;
        return tiles_.findOrMake({column, row}, [&] {
            return derive_(
                {grid.west + column * grid.cell, grid.north - row * grid.cell, grid.cell, kTileSide, kTileSide});
        });
    }

    LayerInfo info_;
    std::function<Raster(const Grid&)> derive_;
    mutable LruCache<std::pair<int, int>, Raster> tiles_{kTilesKept};
};

}  // namespace

std::shared_ptr<const Layer> deriveLayer(LayerInfo info, std::function<Raster(const Grid&)> derive) {
    return std::make_shared<DerivedLayer>(std::move(info), std::move(derive));
}

}  // namespace cairn
