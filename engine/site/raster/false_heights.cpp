#include "engine/site/raster/false_heights.hpp"

namespace cairn {
namespace {

template <typename Visit>
void around(const Raster& heights, int column, int row, int reach, const Visit& visit) {
    for (int y = std::max(0, row - reach); y <= std::min(heights.grid.rows - 1, row + reach); ++y)
        for (int x = std::max(0, column - reach); x <= std::min(heights.grid.columns - 1, column + reach); ++x)
            visit(heights.at(x, y));
}

bool isNearNoData(const Raster& heights, int column, int row, int reach) {
    bool found = false;
    around(heights, column, row, reach, [&](float other) { found = found || std::isnan(other); });
    return found;
}

/// To the furthest of the four nearest cells.
float largestJump(const Raster& heights, int column, int row) {
    const float height = heights.at(column, row);
    float largest = 0.0F;
    for (const auto& [x, y] : {std::pair{column - 1, row}, {column + 1, row}, {column, row - 1}, {column, row + 1}})
        if (heights.grid.contains(x, y)) largest = std::max(largest, std::abs(heights.at(x, y) - height));
    return largest;
}

bool standsApart(const Raster& heights, int column, int row, float jump) {
    constexpr int kLargestSpike = 9;
    constexpr float kTallestCliff = 8.0F;  // in jumps
    const float largest = largestJump(heights, column, row);
    if (largest <= jump) return false;
    const float height = heights.at(column, row);
    int alike = 0;
    int above = 0;
    int below = 0;
    int missing = 0;
    around(heights, column, row, kFalseHeightReach, [&](float other) {
        ++(std::isnan(other) ? missing : other > height + jump ? above : other < height - jump ? below : alike);
    });
    if (alike > kLargestSpike || std::max(above, below) < std::max(6, 2 * alike)) return false;
    const bool onACliff = std::min(above, below) > 2 && missing == 0 && largest < kTallestCliff * jump;
    return !onACliff;
}

}  // namespace

std::vector<std::size_t> falseHeightsIn(const Raster& heights, const HeightScreen& screen) {
    const auto isMissing = [](float height) { return std::isnan(height); };
    const bool hasRim = screen.rim > 0 && std::ranges::any_of(heights.values, isMissing);
    const auto isOffEarth = [&](float height) {
        return screen.onEarth && (height > kHighestOnEarth || height < kLowestOnEarth);
    };
    std::vector<std::size_t> found;
    for (int row = 0; row < heights.grid.rows; ++row) {
        for (int column = 0; column < heights.grid.columns; ++column) {
            const float height = heights.at(column, row);
            if (isMissing(height)) continue;
            if (isOffEarth(height) || standsApart(heights, column, row, screen.jump) ||
                (hasRim && isNearNoData(heights, column, row, screen.rim)))
                found.push_back(heights.grid.index(column, row));
        }
    }
    return found;
}

bool hasBlendedEdge(const Raster& heights, const HeightScreen& screen) {
    if (std::ranges::none_of(heights.values, [](float height) { return std::isnan(height); })) return false;
    int onEdge = 0;
    int blended = 0;
    for (int row = 0; row < heights.grid.rows; ++row) {
        for (int column = 0; column < heights.grid.columns; ++column) {
            if (std::isnan(heights.at(column, row)) || !isNearNoData(heights, column, row, 1)) continue;
            ++onEdge;
            blended += standsApart(heights, column, row, screen.jump) ? 1 : 0;
        }
    }
    return blended >= 8 && 10 * blended >= onEdge;
}

}  // namespace cairn
