#include "engine/site/tiles.hpp"

#include <fmt/format.h>

#include "engine/base/error.hpp"

namespace cairn {

Grid cellsTouching(const Grid& grid, const Bounds& window) {
    constexpr double kSlack = 1e-6;  // of a cell, so that rounding adds no row to a window on the cells' edges
    constexpr double kFurthest = 1e9;
    if (window.empty()) return partOf(grid, 0, 0, 0, 0);
    const double left = std::floor((window.west - grid.west) / grid.cell + kSlack);
    const double top = std::floor((grid.north - window.north) / grid.cell + kSlack);
    const double columns = std::max(1.0, std::ceil((window.east - grid.west) / grid.cell - kSlack) - left);
    const double rows = std::max(1.0, std::ceil((grid.north - window.south) / grid.cell - kSlack) - top);
    if (!(std::abs(left) + std::abs(top) + columns + rows < kFurthest))
        throw Error(fmt::format("the area from {}, {} to {}, {}", window.west, window.south, window.east, window.north),
                    "is far beyond the map", "check that it is in the site's CRS");
    return partOf(grid, static_cast<int>(left), static_cast<int>(top), static_cast<int>(columns),
                  static_cast<int>(rows));
}

void copyOverlap(const Raster& from, Raster& to) {
    const Eigen::Vector2i corner = cornerIn(to.grid, from.grid);
    const int left = std::max(0, corner.x());
    const int right = std::min(to.grid.columns, corner.x() + from.grid.columns);
    const int bottom = std::min(to.grid.rows, corner.y() + from.grid.rows);
    if (left >= right) return;
    for (int band = 0; band < std::min(from.bands, to.bands); ++band)
        for (int row = std::max(0, corner.y()); row < bottom; ++row)
            std::copy_n(&from.band(band)[from.grid.index(left - corner.x(), row - corner.y())], right - left,
                        &to.at(left, row, band));
}

Raster blockMeans(const Raster& raster, int across, int down) {
    const Grid& fine = raster.grid;
    Raster means({fine.west, fine.north, fine.cell * across, (fine.columns + across - 1) / across,
                  (fine.rows + down - 1) / down},
                 raster.bands);
    // Whole blocks are summed a row at a time, which vectorises; only those with a gap are then counted cell by cell.
    const int whole = fine.columns / across;
    Eigen::ArrayXf sums(fine.columns);
    for (int band = 0; band < raster.bands; ++band) {
        const Eigen::Map<const Eigen::ArrayXXf> cells(raster.band(band).data(), fine.columns, fine.rows);
        for (int row = 0; row < means.grid.rows; ++row) {
            const int top = row * down;
            const int height = std::min(down, fine.rows - top);
            sums = cells.col(top);
            for (int below = 1; below < height; ++below) sums += cells.col(top + below);
            const float weight = 1.0F / static_cast<float>(across * height);
            float* out = &means.at(0, row, band);
            for (int column = 0; column < whole; ++column) {
                float sum = 0.0F;
                for (int i = 0; i < across; ++i) sum += sums[column * across + i];
                out[column] = sum * weight;
            }
            for (int column = 0; column < means.grid.columns; ++column) {
                if (!std::isnan(out[column])) continue;
                const int left = column * across;
                const auto block = cells.block(left, top, std::min(across, fine.columns - left), height);
                const auto count = static_cast<float>((block == block).count());
                if (count > 0.0F) out[column] = (block == block).select(block, 0.0F).sum() / count;
            }
        }
    }
    return means;
}

}  // namespace cairn
