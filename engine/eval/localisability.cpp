#include "engine/eval/localisability.hpp"

#include <utility>

#include <fmt/format.h>

#include "engine/base/statistics.hpp"
#include "engine/eval/terrain_information.hpp"
#include "engine/site/geotiff.hpp"

namespace cairn {
namespace {

constexpr double kWander = 12.0;      // metres about a cell of the raster within which the vehicle drives
constexpr double kDrift = 0.012;      // m^2 that odometry adds to each axis in a metre
constexpr double kWorstSigma = 20.0;  // where the terrain tells nothing: some hundreds of metres of dead reckoning
constexpr std::size_t kMostCells = 4'000'000;
constexpr double kRouteStep = 2.0;
constexpr double kLongestRoute = 1e6;
/// The vehicle coasts where this distance of terrain does not fix its place to this sigma in any direction.
constexpr double kConfirmingDistance = 30.0;
constexpr double kConfirmingSigma = 2.0;

struct Expectation {
    Mat2 information = Mat2::Zero();
    double floor = 0.0;
    double drift = kDrift;
};

Expectation expectationAt(const CueInformation& cue, const Raster& window, const Vec2& place) {
    Mat2 information;
    information << window.nearest(place, 0), window.nearest(place, 1), window.nearest(place, 1),
        window.nearest(place, 2);
    if (!information.allFinite()) return {Mat2::Zero(), cue.floor};
    if (!cue.wander) return {information, cue.floor};
    const Mat2 lost = (Mat2::Identity() + information / cue.wander->mostInformation).inverse();
    return {information * lost, cue.floor, std::lerp(cue.wander->drift, kDrift, lost.trace() / 2.0)};
}

/// Cues of one sense tell the same thing, so only the best of them counts.
Expectation combine(const TerrainInformation& terrain, const std::vector<Expectation>& each) {
    const std::vector<CueInformation>& cues = terrain.cues;
    Expectation sum;
    for (const Sense sense : terrain.senses) {
        Expectation best;
        for (std::size_t i = 0; i < cues.size(); ++i) {
            if (cues[i].sense == sense && each[i].information.trace() > best.information.trace()) best = each[i];
        }
        sum.information += best.information;
        sum.drift = std::min(sum.drift, best.drift);
        if (best.floor > 0.0) sum.floor = sum.floor > 0.0 ? std::min(sum.floor, best.floor) : best.floor;
    }
    return sum;
}

/// Where drift and terrain balance.
float steadyError(const Expectation& expected) {
    const Mat2& information = expected.information;
    const double split = std::hypot((information(0, 0) - information(1, 1)) / 2.0, information(0, 1));
    double variance = 2.0 * square(expected.floor);
    for (const double sign : {-1.0, 1.0}) {
        const double along = std::max(0.0, information.trace() / 2.0 + sign * split);
        variance += std::sqrt(expected.drift / (along + kDrift / square(square(kWorstSigma))));
    }
    return static_cast<float>(std::sqrt(variance));
}

void fillBlock(Raster& errors, const TerrainInformation& terrain, int left, int top, int side) {
    const std::vector<CueInformation>& cues = terrain.cues;
    const Grid& grid = errors.grid;
    const Grid block{grid.west + left * grid.cell, grid.north - top * grid.cell, grid.cell,
                     std::min(side, grid.columns - left), std::min(side, grid.rows - top)};
    std::vector<Raster> windows;
    for (const CueInformation& cue : cues) windows.push_back(cue.layer->read(block.bounds()));
    std::vector<Expectation> each(cues.size());
    for (int row = top; row < top + block.rows; ++row) {
        for (int column = left; column < left + block.columns; ++column) {
            for (std::size_t i = 0; i < cues.size(); ++i) {
                each[i] = expectationAt(cues[i], windows[i], grid.centreOf(column, row));
                errors.at(column, row, static_cast<int>(i) + 1) = steadyError(each[i]);
            }
            errors.at(column, row) = steadyError(combine(terrain, each));
        }
    }
}

std::vector<RoutePoint> pointsAlong(std::span<const Vec2> route) {
    std::vector<RoutePoint> points;
    double before = 0.0;
    for (std::size_t i = 1; i < route.size(); ++i) {
        const double length = (route[i] - route[i - 1]).norm();
        if (!(before + length < kLongestRoute))
            throw Error("the route", "it is longer than 1000 km", "check its coordinates and their CRS");
        for (double at = kRouteStep * static_cast<double>(points.size()); at < before + length; at += kRouteStep) {
            points.push_back({route[i - 1] + (route[i] - route[i - 1]) * ((at - before) / length), at});
        }
        before += length;
    }
    if (points.empty()) throw Error("the route", "it has no length", "give at least two different points");
    points.push_back({route.back(), before});
    return points;
}

/// The covariance of a filter over east, north, yaw and the wheels' scale.
class ExpectedCovariance {
public:
    void drive(const Vec2& step, const Expectation& expected) {
        Eigen::Matrix4d motion = Eigen::Matrix4d::Identity();
        motion.topRightCorner<2, 2>() << -step.y(), step.x(), step.x(), step.y();
        covariance_ = motion * covariance_ * motion.transpose();
        covariance_.diagonal() +=
            step.norm() * Eigen::Vector4d(expected.drift, expected.drift, square(radians(0.05)), square(0.002));
        const Mat2 gained = step.norm() * expected.information;
        const Mat2 weight = (Mat2::Identity() + gained * position()).inverse() * gained;
        covariance_ -= Eigen::Matrix4d(covariance_.leftCols<2>() * weight * covariance_.topRows<2>());
    }

    Mat2 position() const { return covariance_.topLeftCorner<2, 2>(); }

private:
    Eigen::Matrix4d covariance_ = Eigen::Vector4d(1.0, 1.0, square(radians(2.0)), square(0.03)).asDiagonal();
};

std::vector<CoastingStretch> stretchesOf(const std::vector<RoutePoint>& points) {
    std::vector<CoastingStretch> stretches;
    for (std::size_t i = 0; i < points.size(); ++i) {
        const RoutePoint& point = points[i];
        if (!point.coasting) continue;
        if (i == 0 || !points[i - 1].coasting) stretches.push_back({.from = point.distance, .start = point.place});
        CoastingStretch& stretch = stretches.back();
        stretch = {stretch.from, point.distance, stretch.start, point.place,
                   std::max(stretch.worstError, point.expectedError)};
    }
    return stretches;
}

}  // namespace

Localisability predictLocalisability(const Site& site, const Vehicle& vehicle, const LocalisabilityOptions& options,
                                     const Progress& progress) {
    const Bounds& bounds = site.bounds();
    const double area = bounds.width() * bounds.height();
    const double cell = options.cell != 0.0 ? options.cell : std::max(4.0, std::ceil(std::sqrt(area) / 500.0));
    if (!(cell >= 0.5 && cell <= 100.0) || area / square(cell) > kMostCells) {
        throw UsageError("--cell",
                         fmt::format("it must lie between 0.5 and 100 m, and give at most {} cells", kMostCells),
                         "choose another, or crop the site");
    }
    const Grid grid = Grid::covering(bounds, cell);
    const TerrainInformation terrain = terrainInformation(site, vehicle, options.cues, grid, kWander);
    Localisability result{{"combined"}, Raster(grid, static_cast<int>(terrain.cues.size()) + 1), terrain.leftOut};
    for (const CueInformation& cue : terrain.cues) result.bands.push_back(cue.name);
    constexpr int kBlock = 64;
    for (int top = 0; top < grid.rows; top += kBlock) {
        for (int left = 0; left < grid.columns; left += kBlock) {
            progress.step("predicting the error", static_cast<double>(top) / grid.rows);
            fillBlock(result.expectedError, terrain, left, top, kBlock);
        }
    }
    return result;
}

RouteScore scoreRoute(const Site& site, const Vehicle& vehicle, std::span<const Vec2> route,
                      const LocalisabilityOptions& options, const Progress& progress) {
    RouteScore score;
    score.points = pointsAlong(route);
    if (std::ranges::none_of(score.points,
                             [&](const RoutePoint& point) { return site.bounds().contains(point.place); })) {
        throw Error("the route", "it lies wholly outside the site", "check its coordinates and their CRS");
    }
    const TerrainInformation terrain =
        terrainInformation(site, vehicle, options.cues, Grid::covering(site.bounds(), kRouteStep), kRouteStep);
    score.length = score.points.back().distance;
    ExpectedCovariance covariance;
    std::vector<double> errors;
    double recent = 0.0;  // information lately gained, fading with distance
    Vec2 last = route.front();
    for (RoutePoint& point : score.points) {
        progress.step("scoring the route", point.distance / score.length);
        std::vector<Expectation> each;
        for (const CueInformation& cue : terrain.cues)
            each.push_back(expectationAt(cue, cue.layer->read(Bounds::around(point.place, kRouteStep)), point.place));
        const Expectation expected = combine(terrain, each);
        covariance.drive(point.place - std::exchange(last, point.place), expected);
        point.expectedError =
            errors.emplace_back(std::sqrt(covariance.position().trace() + 2.0 * square(expected.floor)));

        const double gained =
            std::min(kConfirmingDistance * expected.information.trace(), 4.0 / square(kConfirmingSigma));
        recent = point.distance == 0.0 ? gained : std::lerp(recent, gained, kRouteStep / kConfirmingDistance);
        point.coasting = recent < 1.0 / square(kConfirmingSigma);
    }
    score.worstError = std::ranges::max(errors);
    score.medianError = median(std::move(errors));
    score.coasting = stretchesOf(score.points);
    return score;
}

void writeLocalisability(const Localisability& map, const Crs& crs, const std::filesystem::path& path) {
    writeGeoTiff(path, map.expectedError, crs, map.bands);
}

}  // namespace cairn
