#include "engine/cues/derived_layer.hpp"

#include <map>
#include <mutex>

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
    struct Entry {
        std::shared_ptr<const Raster> tile;
        std::uint64_t used = 0;
    };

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
        std::unique_lock lock(mutex_);
        if (const auto found = tiles_.find({column, row}); found != tiles_.end()) {
            found->second.used = ++clock_;
            return found->second.tile;
        }
        lock.unlock();
        const Grid& grid = info_.grid;
        auto tile = std::make_shared<const Raster>(
            derive_({grid.west + column * grid.cell, grid.north - row * grid.cell, grid.cell, kTileSide, kTileSide}));
        lock.lock();
        if (tiles_.size() >= kTilesKept) {
            tiles_.erase(std::ranges::min_element(tiles_, {}, [](const auto& entry) { return entry.second.used; }));
        }
        tiles_[{column, row}] = {tile, ++clock_};
        return tile;
    }

    LayerInfo info_;
    std::function<Raster(const Grid&)> derive_;
    mutable std::mutex mutex_;
    mutable std::map<std::pair<int, int>, Entry> tiles_;
    mutable std::uint64_t clock_ = 0;
};

}  // namespace

std::shared_ptr<const Layer> deriveLayer(LayerInfo info, std::function<Raster(const Grid&)> derive) {
    return std::make_shared<DerivedLayer>(std::move(info), std::move(derive));
}

}  // namespace cairn
