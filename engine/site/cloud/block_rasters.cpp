#include "engine/site/cloud/block_rasters.hpp"

#include <opencv2/imgproc.hpp>

namespace cairn::cloud {
namespace {

constexpr float kNoData = std::numeric_limits<float>::quiet_NaN();

/// The cell of a point, in a grid that holds it but for rounding.
cv::Point cellOf(const BlockPoint& point, const Grid& grid) {
    const Vec2 pixel = grid.pixelOf(point.position.head<2>().cast<double>()).array() + 0.5;
    return {std::clamp(static_cast<int>(pixel.x()), 0, grid.columns - 1),
            std::clamp(static_cast<int>(pixel.y()), 0, grid.rows - 1)};
}

cv::Mat1b hasData(const cv::Mat1f& values) {
    cv::Mat1b mask(values.size());
    std::transform(values.begin(), values.end(), mask.begin(), [](float value) { return std::isnan(value) ? 0 : 255; });
    return mask;
}

/// The cells that have data, and the small gaps between them.
cv::Mat1b coverageOf(const cv::Mat1f& values) {
    constexpr int kWidestGap = 7;
    cv::Mat1b covered;
    cv::morphologyEx(hasData(values), covered, cv::MORPH_CLOSE, cv::Mat1b::ones(kWidestGap, kWidestGap));
    return covered;
}

/// Fills the small gaps from their rims inwards, each cell with the mean of its neighbours.
void closeGaps(cv::Mat1f& values) {
    std::vector<cv::Point> gaps;
    cv::findNonZero(coverageOf(values) > hasData(values), gaps);
    const cv::Rect whole({}, values.size());
    for (std::size_t closed = 1; closed > 0;) {
        std::vector<float> means;
        for (const cv::Point& gap : gaps) {
            Eigen::Vector2f sum = Eigen::Vector2f::Zero();
            for (const cv::Point& step : {cv::Point(1, 0), {-1, 0}, {0, 1}, {0, -1}})
                if (whole.contains(gap + step) && !std::isnan(values(gap + step)))
                    sum += Eigen::Vector2f(values(gap + step), 1.0F);
            means.push_back(sum.y() > 0.0F ? sum.x() / sum.y() : kNoData);
        }
        for (std::size_t i = 0; i < gaps.size(); ++i) values(gaps[i]) = means[i];
        closed = std::erase_if(gaps, [&](const cv::Point& gap) { return !std::isnan(values(gap)); });
    }
}

/// Stretches a membrane over the NaN cells, coarse to fine. A raster with no data stays as it is.
void fillGaps(cv::Mat1f& values) {
    constexpr int kSweeps = 10;
    const cv::Mat1b known = hasData(values);
    const auto count = static_cast<std::size_t>(cv::countNonZero(known));
    if (count == 0 || count == values.total()) return;

    const cv::Size half((values.cols + 1) / 2, (values.rows + 1) / 2);
    cv::Mat1f sums(half, 0.0F);
    cv::Mat1f counts(half, 0.0F);
    std::vector<cv::Point> gaps;
    for (int row = 0; row < values.rows; ++row)
        for (int column = 0; column < values.cols; ++column) {
            if (known(row, column) == 0) {
                gaps.emplace_back(column, row);
                continue;
            }
            sums(row / 2, column / 2) += values(row, column);
            counts(row / 2, column / 2) += 1.0F;
        }
    std::transform(sums.begin(), sums.end(), counts.begin(), sums.begin(),
                   [](float sum, float n) { return n > 0.0F ? sum / n : kNoData; });
    fillGaps(sums);
    cv::Mat1f guess;
    cv::resize(sums, guess, half * 2);
    for (const cv::Point& gap : gaps) values(gap) = guess(gap);
    for (int sweep = 0; sweep < kSweeps; ++sweep)
        for (const auto& [x, y] : gaps)
            values(y, x) = 0.25F * (values(y, std::max(x - 1, 0)) + values(y, std::min(x + 1, values.cols - 1)) +
                                    values(std::max(y - 1, 0), x) + values(std::min(y + 1, values.rows - 1), x));
}

Eigen::Vector2f slopeAt(const cv::Mat1f& heights, const cv::Point& at, const Grid& grid) {
    const int west = std::max(at.x - 1, 0);
    const int east = std::min(at.x + 1, heights.cols - 1);
    const int north = std::max(at.y - 1, 0);
    const int south = std::min(at.y + 1, heights.rows - 1);
    return Eigen::Vector2f(heights(at.y, east) - heights(at.y, west), heights(north, at.x) - heights(south, at.x)) /
           static_cast<float>(2.0 * grid.cell);
}

/// How much higher the terrain is under the point than at the centre of its cell.
float riseWithinCell(const cv::Mat1f& heights, const BlockPoint& point, const Grid& grid) {
    const cv::Point at = cellOf(point, grid);
    return slopeAt(heights, at, grid).dot(point.position.head<2>() - grid.centreOf(at.x, at.y).cast<float>());
}

/// The least or the greatest value in a square about each cell, of the cells that are covered.
cv::Mat1f extremes(const cv::Mat1f& values, const cv::Mat1b& covered, int operation, int radius) {
    cv::Mat1f result = values.clone();
    result.setTo(operation == cv::MORPH_ERODE ? 1e9 : -1e9, covered == 0);
    cv::morphologyEx(result, result, operation, cv::Mat1b::ones(2 * radius + 1, 2 * radius + 1));
    return result;
}

/// The lowest points, less the pits that stray returns dig, and less whatever a widening window lifts off too abruptly.
cv::Mat1f bareEarth(cv::Mat1f lowest, double cell) {
    constexpr double kWidestObject = 36.0;
    constexpr double kSteepestKnoll = 0.15;
    constexpr double kSteepestEdge = 1.5;  // where the survey ends, a hillside too sinks as the window widens
    constexpr double kDeepestPit = 1.0;
    const cv::Mat1b covered = coverageOf(lowest);
    cv::Mat1f before = lowest.clone();
    fillGaps(before);
    cv::Mat1f usual;
    cv::medianBlur(before, usual, 5);
    lowest.setTo(kNoData, extremes(usual, covered, cv::MORPH_ERODE, 2) - before > kDeepestPit * cell);

    before = lowest.clone();
    fillGaps(before);
    cv::Mat1b inland = covered.clone();
    for (int radius = 1; radius == 1 || 2 * radius * cell <= kWidestObject; ++radius) {
        const cv::Mat1f opened =
            extremes(extremes(before, covered, cv::MORPH_ERODE, radius), covered, cv::MORPH_DILATE, radius);
        const cv::Mat drop = (before - opened) / cell;
        cv::erode(inland, inland, cv::Mat());
        lowest.setTo(kNoData, (drop > kSteepestKnoll * (radius + 1)) & (inland | (drop > kSteepestEdge)));
        before = opened;
    }
    fillGaps(lowest);
    return lowest;
}

/// Mean heights, carried to the centres of their cells along the slope of `estimate` where that is given.
cv::Mat1f meanGround(std::span<const BlockPoint> points, const Grid& grid, const cv::Mat1f& estimate) {
    cv::Mat1f means(grid.rows, grid.columns, kNoData);
    cv::Mat1f counts(means.size(), 0.0F);
    for (const BlockPoint& point : points) {
        if (point.footing != Footing::Ground) continue;
        const cv::Point at = cellOf(point, grid);
        const float height = point.position.z() - (estimate.empty() ? 0.0F : riseWithinCell(estimate, point, grid));
        means(at) = ++counts(at) == 1.0F ? height : means(at) + (height - means(at)) / counts(at);
    }
    fillGaps(means);
    return means;
}

}  // namespace

void findGround(std::span<BlockPoint> points, const Grid& grid) {
    constexpr float kTolerance = 0.25F;
    if (std::ranges::find(points, Footing::Unknown, &BlockPoint::footing) == points.end()) return;
    const Grid coarse = Grid::covering(grid.bounds(), std::max(grid.cell, 1.0));
    cv::Mat1f lowest(coarse.rows, coarse.columns, kNoData);
    for (const BlockPoint& point : points) {
        float& low = lowest(cellOf(point, coarse));
        low = std::fmin(low, point.position.z());
    }
    const cv::Mat1f earth = bareEarth(lowest, coarse.cell);
    for (BlockPoint& point : points) {
        if (point.footing != Footing::Unknown) continue;
        const cv::Point at = cellOf(point, coarse);
        const float above = point.position.z() - earth(at) - riseWithinCell(earth, point, coarse);
        const float allowed = kTolerance + static_cast<float>(coarse.cell) * slopeAt(earth, at, coarse).norm();
        point.footing = above < allowed && above > -2.0F * allowed ? Footing::Ground : Footing::Above;
    }
}

Raster rasterise(std::span<const BlockPoint> points, const Grid& grid) {
    Raster raster(grid, kBlockBands);
    std::vector<cv::Mat1f> bands;
    for (int band = 0; band < kBlockBands; ++band)
        bands.emplace_back(grid.rows, grid.columns, raster.band(band).data());
    cv::Mat1f& ground = bands[kGroundBand];
    cv::Mat1f& surface = bands[kSurfaceBand];
    meanGround(points, grid, meanGround(points, grid, {})).copyTo(ground);
    cv::Mat1f base = ground.clone();
    cv::patchNaNs(base);

    // The surface is filled as heights above the ground, so that it follows the ground across gaps.
    cv::Mat1f highest(ground.size(), kNoData);
    for (const BlockPoint& point : points) {
        const cv::Point at = cellOf(point, grid);
        if (point.position.z() <= highest(at)) continue;
        highest(at) = point.position.z();
        surface(at) = point.footing == Footing::Ground ? 0.0F : point.position.z() - base(at);
        for (std::size_t i = 0; i < point.levels.size(); ++i)
            if (point.levels[i] != 0) bands[kFirstLevelBand + i](at) = point.levels[i];
    }
    for (std::size_t band = kSurfaceBand; band < bands.size(); ++band) closeGaps(bands[band]);
    for (int row = 0; row < grid.rows; ++row)
        for (int column = 0; column < grid.columns; ++column) {
            float& top = surface(row, column);
            top = std::isnan(top) ? top : std::fmax(top + base(row, column), ground(row, column));
            if (std::isnan(top)) ground(row, column) = kNoData;
        }
    return raster;
}

}  // namespace cairn::cloud
