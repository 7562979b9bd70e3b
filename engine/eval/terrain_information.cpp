#include "engine/eval/terrain_information.hpp"

#include "engine/base/error.hpp"
#include "engine/base/statistics.hpp"
#include "engine/cues/derived_layer.hpp"
#include "engine/cues/registry.hpp"
#include "engine/cues/slope/slope_model.hpp"

namespace cairn {
namespace {

constexpr double kSight = 20.0;  // metres within which most of a patch's weight lies
// The number of independent readings in a metre of driving.
constexpr double kAttitudeRate = 0.35;
constexpr double kImageRate = 2.0;
constexpr double kAppearanceRate = 1.0;
constexpr double kShapeRate = 4.0;

/// The information of one reading at a cell of a window of a layer; NaN where there is no data.
using LocalInformation = std::function<Mat2(const Raster& window, int column, int row)>;

/// Of `value(column, row)`, by differences over `span` cells to either side.
template <typename Value>
Vec2 gradientOf(const Raster& window, int column, int row, const Value& value, int span = 1) {
    return Vec2(value(column + span, row) - value(column - span, row),
                value(column, row - span) - value(column, row + span)) /
           (2.0 * span * window.grid.cell);
}

/// A steep edge does not count without bound, since no two surveys put it in quite the same place.
Mat2 saturating(const Vec2& gradient, double noise) {
    return gradient * gradient.transpose() / (square(noise) + 0.25 * gradient.squaredNorm());
}

LocalInformation ofSlopes(const SlopeModel& model) {
    return [model](const Raster& window, int column, int row) {
        const double variance = square(window.at(column, row, kSlopeSigmaBand));
        const bool total = window.bands <= kSlopeEastBand;
        Mat2 sum = Mat2::Zero();
        for (int band = total ? kSteepnessBand : kSlopeEastBand; band < (total ? kSlopeSigmaBand : window.bands);
             ++band) {
            const Vec2 gradient = gradientOf(window, column, row, [&](int c, int r) { return window.at(c, r, band); });
            sum += gradient * gradient.transpose() / (square(model.noiseSigma) + variance);
        }
        return Mat2(sum * (model.onDem ? 1.0 : std::max(0.0, 1.0 - variance / square(model.usualSigma))));
    };
}

/// Light and shade change a colour's hue less than its brightness.
Mat2 ofImage(const Raster& window, int column, int row) {
    const auto logBrightness = [&](int c, int r) {
        float sum = 0.0F;
        for (int band = 0; band < window.bands; ++band) sum += window.at(c, r, band) + 4.0F;
        return std::log(sum);
    };
    Mat2 sum = saturating(gradientOf(window, column, row, logBrightness), 0.1);
    for (int band = 0; band < window.bands; ++band) {
        const auto hue = [&](int c, int r) { return std::log(window.at(c, r, band) + 4.0F) - logBrightness(c, r); };
        sum += saturating(gradientOf(window, column, row, hue), 0.03) / window.bands;
    }
    return sum;
}

/// An even slope tells nothing, as the vehicle's height and tilt absorb it.
Mat2 ofHeights(const Raster& window, int column, int row) {
    const auto height = [&](int c, int r) { return window.at(c, r); };
    return saturating(gradientOf(window, column, row, height) - gradientOf(window, column, row, height, 8), 0.1);
}

void boxBlur(Raster& raster, int reach) {
    for (const auto& [east, south] : {std::pair(1, 0), std::pair(0, 1)}) {
        const Raster source = raster;
        for (int band = 0; band < raster.bands; ++band) {
            for (int row = south * reach; row < raster.grid.rows - south * reach; ++row) {
                for (int column = east * reach; column < raster.grid.columns - east * reach; ++column) {
                    float sum = 0.0F;
                    for (int i = -reach; i <= reach; ++i) sum += source.at(column + east * i, row + south * i, band);
                    raster.at(column, row, band) = sum / static_cast<float>(2 * reach + 1);
                }
            }
        }
    }
}

struct InformationOf {
    std::shared_ptr<const Layer> map;
    LocalInformation local;
    double rate = 1.0;
    double blur = 0.0;

    Raster operator()(const Grid& grid) const {
        const auto reach = static_cast<int>(blur / grid.cell);
        const double margin = reach * grid.cell;
        Raster means = meansOn(
            {grid.west - margin, grid.north + margin, grid.cell, grid.columns + 2 * reach, grid.rows + 2 * reach});
        boxBlur(means, reach);
        Raster inner(grid, means.bands);
        for (int band = 0; band < inner.bands; ++band) {
            for (int row = 0; row < grid.rows; ++row)
                std::copy_n(&means.at(reach, row + reach, band), grid.columns, &inner.at(0, row, band));
        }
        return inner;
    }

    Raster meansOn(const Grid& grid) const {
        constexpr double kFinest = 1.0;
        const Raster window = map->read(grid.bounds().grown(10.0 * std::max(kFinest, map->info().grid.cell)), kFinest);
        const int side = std::clamp(static_cast<int>(std::ceil(grid.cell / window.grid.cell)), 1, 4);
        Raster means(grid, 3);
        for (int row = 0; row < grid.rows; ++row) {
            for (int column = 0; column < grid.columns; ++column) {
                Mat2 sum = Mat2::Zero();
                for (int i = 0; i < side * side; ++i) {
                    const auto [up, across] = std::div(i, side);
                    const Vec2 within = Vec2(across + 0.5, up + 0.5) / side - Vec2(0.5, 0.5);
                    const Vec2 pixel = window.grid.pixelOf(grid.centreOf(column, row) + grid.cell * within);
                    const Mat2 one = local(window, static_cast<int>(std::lround(pixel.x())),
                                           static_cast<int>(std::lround(pixel.y())));
                    if (one.allFinite()) sum += one * (rate / (side * side));
                }
                means.at(column, row, 0) = static_cast<float>(sum(0, 0));
                means.at(column, row, 1) = static_cast<float>(sum(0, 1));
                means.at(column, row, 2) = static_cast<float>(sum(1, 1));
            }
        }
        return means;
    }
};

InformationOf modelOf(std::string_view cue, Sense sense, const Site& site, const Vehicle& vehicle, double blur) {
    if (sense == Sense::Attitude) {
        const SlopeMap slopes = cue == "slope" ? slopeMapOf(site, vehicle).value()
                                               : SlopeMap{slopesOfGround(site.layer(kGroundLayer), vehicle.wheels), {}};
        return {slopes.layer, ofSlopes(slopes.model), kAttitudeRate, blur};
    }
    if (sense == Sense::Colour)
        return {site.layer(kImageLayer), ofImage, cue == "appearance" ? kAppearanceRate : kImageRate,
                std::max(blur, kSight)};
    const auto surface = site.layer(kSurfaceLayer);
    return {surface ? surface : site.layer(kGroundLayer), ofHeights, kShapeRate, std::max(blur, kSight)};
}

}  // namespace

TerrainInformation terrainInformation(const Site& site, const Vehicle& vehicle, const std::vector<std::string>& wanted,
                                      const Grid& grid, double blur) {
    for (const std::string& name : wanted) {
        if (std::ranges::count(registeredCues(), name, &RegisteredCue::name) == 0) {
            throw UsageError("--cues", "there is no cue '" + name + "'",
                             "choose from slope, contact, appearance, image, cloud");
        }
    }
    TerrainInformation result;
    for (const RegisteredCue& registered : registeredCues()) {
        const std::string name(registered.name);
        if (!wanted.empty() && std::ranges::count(wanted, name) == 0) continue;
        const CueOffer offer = registered.make(site, vehicle);
        if (!offer.cue) {
            result.leftOut.push_back(name + ": " + offer.whyNot);
            continue;
        }
        const CueTraits traits = offer.cue->traits();
        InformationOf model = modelOf(name, traits.sense, site, vehicle, blur);
        if (!model.map) continue;
        const double floor = std::hypot(0.1 * traits.resolution, model.map->info().registrationSigma.value_or(0.2));
        const LayerInfo info{
            .name = name, .bands = {"east", "east_north", "north"}, .grid = grid, .registrationSigma = {}};
        result.cues.push_back({name, traits.sense, floor, deriveLayer(info, std::move(model))});
    }
    return result;
}

}  // namespace cairn
