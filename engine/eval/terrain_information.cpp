#include "engine/eval/terrain_information.hpp"

#include <fmt/format.h>

#include "engine/base/error.hpp"
#include "engine/cues/derived_layer.hpp"
#include "engine/cues/registry.hpp"

namespace cairn {
namespace {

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

}  // namespace

TerrainInformation terrainInformation(const Site& site, const Vehicle& vehicle, const std::vector<std::string>& wanted,
                                      const Grid& grid, double blur) {
    std::vector<std::string_view> known;
    for (const RegisteredCue& registered : registeredCues()) known.push_back(registered.name);
    for (const std::string& name : wanted) {
        if (std::ranges::count(known, name) == 0)
            throw UsageError("--cues", "there is no cue '" + name + "'",
                             fmt::format("choose from {}", fmt::join(known, ", ")));
    }
    TerrainInformation result;
    for (const RegisteredCue& registered : registeredCues()) {
        const std::string name(registered.name);
        if (!wanted.empty() && std::ranges::count(wanted, name) == 0) continue;
        const CueOffer offer = registered.make(site, vehicle, {});
        if (!offer.cue) {
            result.leftOut.push_back(name + ": " + offer.whyNot);
            continue;
        }
        const CueTraits traits = offer.cue->traits();
        const InformationModel model = registered.information(site, vehicle, traits);
        if (!model.map) continue;
        const double floor = std::hypot(0.1 * traits.resolution, model.map->info().registrationSigma.value_or(0.2));
        const LayerInfo info{
            .name = name, .bands = {"east", "east_north", "north"}, .grid = grid, .registrationSigma = {}};
        const InformationOf derive{model.map, model.local, model.rate, std::max(blur, model.sight)};
        result.cues.push_back({name, traits.sense, floor, model.wander, deriveLayer(info, derive)});
        result.senses.insert(traits.sense);
    }
    return result;
}

}  // namespace cairn
