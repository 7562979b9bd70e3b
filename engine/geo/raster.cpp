#include "engine/geo/raster.hpp"

namespace cairn {
namespace {

constexpr float kNoData = std::numeric_limits<float>::quiet_NaN();

}  // namespace

Grid Grid::covering(const Bounds& bounds, double cell) {
    if (bounds.empty()) return {.cell = cell};
    const double firstColumn = std::floor(bounds.west / cell);
    const double firstRow = std::ceil(bounds.north / cell);
    return {firstColumn * cell, firstRow * cell, cell,
            std::max(1, static_cast<int>(std::ceil(bounds.east / cell) - firstColumn)),
            std::max(1, static_cast<int>(firstRow - std::floor(bounds.south / cell)))};
}

Raster::Raster(const Grid& onGrid, int bandCount)
    : grid(onGrid), bands(bandCount), values(offsetOf(bandCount), kNoData) {}

float Raster::nearest(const Vec2& place, int number) const {
    const Vec2 pixel = grid.pixelOf(place).array() + 0.5;
    if (!(pixel.x() >= 0.0 && pixel.x() < grid.columns && pixel.y() >= 0.0 && pixel.y() < grid.rows)) return kNoData;
    return at(static_cast<int>(pixel.x()), static_cast<int>(pixel.y()), number);
}

float Raster::bilinear(const Vec2& place, int number) const {
    const Vec2 pixel = grid.pixelOf(place);
    if (!(pixel.x() >= 0.0 && pixel.x() < grid.columns - 1 && pixel.y() >= 0.0 && pixel.y() < grid.rows - 1))
        return kNoData;
    const int column = static_cast<int>(pixel.x());
    const int row = static_cast<int>(pixel.y());
    const auto across = static_cast<float>(pixel.x() - column);
    const auto along = [&](int r) {
        return at(column, r, number) + across * (at(column + 1, r, number) - at(column, r, number));
    };
    const float upper = along(row);
    return upper + static_cast<float>(pixel.y() - row) * (along(row + 1) - upper);
}

}  // namespace cairn
