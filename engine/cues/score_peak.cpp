#include "engine/cues/score_peak.hpp"

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr float kValley = 2.0F;  // nats below the peak: what lies above and joins it belongs to it
constexpr float kFoot = 6.0F;
constexpr int kLargestThumbnail = 64;

/// Marks the cells that can be reached from the peak without falling more than `depth` below it.
std::vector<bool> hillOf(const Raster& surface, int band, const Eigen::Vector2i& peak, float depth) {
    const float least = surface.at(peak.x(), peak.y(), band) - depth;
    std::vector<bool> inside(surface.grid.size());
    inside[surface.grid.index(peak.x(), peak.y())] = true;
    for (std::vector<Eigen::Vector2i> open{peak}; !open.empty();) {
        const Eigen::Vector2i cell = open.back();
        open.pop_back();
        for (int row = cell.y() - 1; row <= cell.y() + 1; ++row) {
            for (int column = cell.x() - 1; column <= cell.x() + 1; ++column) {
                if (!surface.grid.contains(column, row) || inside[surface.grid.index(column, row)] ||
                    !(surface.at(column, row, band) > least))
                    continue;
                inside[surface.grid.index(column, row)] = true;
                open.emplace_back(column, row);
            }
        }
    }
    return inside;
}

bool isSummit(const Raster& surface, int band, int column, int row) {
    for (int down = -1; down <= 1; ++down)
        for (int across = -1; across <= 1; ++across)
            if (surface.grid.contains(column + across, row + down) &&
                surface.at(column + across, row + down, band) > surface.at(column, row, band))
                return false;
    return true;
}

/// The summit of the quadratic through the nine cells, east and north of the middle one, in cells.
Vec2 subCellOffset(const Raster& surface, int band, const Eigen::Vector2i& peak) {
    const auto at = [&](int east, int north) -> double { return surface.at(peak.x() + east, peak.y() - north, band); };
    const double twist = (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 4.0;
    const Mat2 curvature{{at(1, 0) + at(-1, 0) - 2.0 * at(0, 0), twist},
                         {twist, at(0, 1) + at(0, -1) - 2.0 * at(0, 0)}};
    if (!(curvature.determinant() > 1e-12)) return Vec2::Zero();
    const Vec2 offset = -curvature.inverse() * Vec2(at(1, 0) - at(-1, 0), at(0, 1) - at(0, -1)) / 2.0;
    return offset.cwiseMax(-1.0).cwiseMin(1.0);
}

}  // namespace

std::optional<ScorePeak> findPeak(const Raster& logLikelihood, int band) {
    const Grid& grid = logLikelihood.grid;
    const std::span<const float> values = logLikelihood.band(band);
    std::optional<std::size_t> best;
    float lowest = std::numeric_limits<float>::infinity();
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isnan(values[i])) continue;
        if (!best || values[i] > values[*best]) best = i;
        lowest = std::min(lowest, values[i]);
    }
    if (!best) return std::nullopt;

    const Eigen::Vector2i cell(static_cast<int>(*best) % grid.columns, static_cast<int>(*best) / grid.columns);
    ScorePeak peak{grid.centreOf(cell.x(), cell.y()), Mat2::Zero(), values[*best], lowest,
                   !grid.contains(cell.x() - 1, cell.y() - 1) || !grid.contains(cell.x() + 1, cell.y() + 1)};
    if (!peak.onEdge) peak.position += grid.cell * subCellOffset(logLikelihood, band, cell);

    const std::vector<bool> top = hillOf(logLikelihood, band, cell, kValley);
    const std::vector<bool> hill = hillOf(logLikelihood, band, cell, kFoot);
    double total = 0.0;
    for (int row = 0; row < grid.rows; ++row) {
        for (int column = 0; column < grid.columns; ++column) {
            const std::size_t i = grid.index(column, row);
            if (!top[i] && values[i] > peak.runnerUp && isSummit(logLikelihood, band, column, row))
                peak.runnerUp = values[i];
            if (!hill[i]) continue;
            const double weight = std::exp(values[i] - peak.value);
            const Vec2 offset = grid.centreOf(column, row) - peak.position;
            peak.covariance += weight * offset * offset.transpose();
            total += weight;
        }
    }
    peak.covariance = peak.covariance / total + square(grid.cell) / 12.0 * Mat2::Identity();
    return peak;
}

Thumbnail thumbnailOf(const Raster& raster, int band, bool keepPeak) {
    const int stride = (std::max(raster.grid.columns, raster.grid.rows) - 1) / kLargestThumbnail + 1;
    const Grid grid{raster.grid.west, raster.grid.north, raster.grid.cell * stride, raster.grid.columns / stride,
                    raster.grid.rows / stride};
    std::vector<float> values;
    std::vector<float> some;
    for (int row = 0; row < grid.rows; ++row) {
        for (int column = 0; column < grid.columns; ++column) {
            const float value =
                values.emplace_back(raster.at(column * stride + stride / 2, row * stride + stride / 2, band));
            if (!std::isnan(value) && (keepPeak || values.size() % 7 == 0)) some.push_back(value);
        }
    }
    Thumbnail thumbnail{grid.bounds(), grid.columns, grid.rows, std::vector<std::uint8_t>(grid.size())};
    if (some.empty()) return thumbnail;
    const float low = quantile(some, 0.02);
    const float range = std::max(quantile(some, keepPeak ? 1.0 : 0.98) - low, 1e-6F);
    for (std::size_t i = 0; i < values.size(); ++i)
        if (!std::isnan(values[i]))
            thumbnail.pixels[i] =
                static_cast<std::uint8_t>(1.0F + 254.0F * std::clamp((values[i] - low) / range, 0.0F, 1.0F));
    return thumbnail;
}

}  // namespace cairn
