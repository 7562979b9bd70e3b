#include "engine/site/relief.hpp"

#include <fmt/format.h>

#include "engine/base/statistics.hpp"

namespace cairn {

std::string Relief::text() const {
    return fmt::format("{:.1f} to {:.1f} m high; half of it under {:.0f} degrees, and 99 % under {:.0f}", lowest,
                       highest, degrees(usualSlope), degrees(steepSlope));
}

std::optional<Relief> reliefOf(std::span<const Raster> patches, const Vec2& cell) {
    constexpr int kMostSamplesPerSide = 128;
    Relief relief{.lowest = HUGE_VAL, .highest = -HUGE_VAL, .wholeNumbers = true};
    std::vector<float> heights;
    std::vector<double> gradients;
    for (const Raster& patch : patches) {
        for (const float height : patch.band(0)) {
            if (std::isnan(height)) continue;
            relief.lowest = std::min<double>(relief.lowest, height);
            relief.highest = std::max<double>(relief.highest, height);
        }
        const Grid& grid = patch.grid;
        const double room = std::max(1, std::min(grid.columns, grid.rows) / 3);
        const auto reach = static_cast<int>(std::clamp(std::round(kSlopeBaseline / cell.maxCoeff()), 1.0, room));
        relief.baseline = reach * cell.maxCoeff();
        for (int row = 0; row < grid.rows; row += 1 + grid.rows / kMostSamplesPerSide) {
            for (int column = 0; column < grid.columns; column += 1 + grid.columns / kMostSamplesPerSide) {
                const float height = patch.at(column, row);
                if (std::isnan(height)) continue;
                heights.push_back(height);
                relief.wholeNumbers = relief.wholeNumbers && height == std::round(height);
                if (!grid.contains(column + reach, row + reach)) continue;
                const Vec2 rise(patch.at(column + reach, row) - height, patch.at(column, row + reach) - height);
                if (rise.allFinite()) gradients.push_back(rise.cwiseQuotient(cell).norm() / reach);
            }
        }
    }
    if (heights.empty()) return std::nullopt;
    relief.middle = median(std::move(heights));
    if (gradients.empty()) return relief;
    relief.usualSlope = std::atan(median(gradients));
    relief.steepSlope = std::atan(quantile(std::move(gradients), 0.99));
    return relief;
}

std::optional<Relief> reliefOf(const Layer& heights) {
    constexpr double kMostCellsPerSide = 512.0;
    const Bounds bounds = heights.info().grid.bounds();
    const Raster overview = heights.read(bounds, std::max(bounds.width(), bounds.height()) / kMostCellsPerSide);
    return reliefOf({&overview, 1}, Vec2::Constant(overview.grid.cell));
}

}  // namespace cairn
