#include "engine/cues/appearance/features.hpp"

#include "engine/base/random.hpp"
#include "engine/cues/derived_layer.hpp"

namespace cairn {
namespace {

constexpr std::array<std::string_view, kFeatureCount> kNames = {
    "height",         "ndvi",           "green",
    "value",          "intensity",      "ndvi-contrast",
    "green-contrast", "value-contrast", "intensity-contrast"};
constexpr int kPlainFeatures = 5;
constexpr int kContrastReach = 7;  // cells
constexpr float kNothing = std::numeric_limits<float>::quiet_NaN();

void setFeatures(Raster& features, int column, int row, const PatchCell& cell) {
    constexpr float kDark = 4.0F;  // keeps ratios of nearly black cells quiet
    const std::array<float, kPlainFeatures> values = {
        cell.height, (cell.nir - cell.red) / (cell.nir + cell.red + kDark),
        (2.0F * cell.green - cell.red - cell.blue) / (cell.red + cell.green + cell.blue + kDark),
        std::log(std::max({cell.red, cell.green, cell.blue}) + kDark), std::asinh(100.0F * cell.intensity)};
    for (int band = 0; band < kPlainFeatures; ++band)
        features.at(column, row, band) = values[static_cast<std::size_t>(band)];
}

void setContrast(Raster& features, int from, int to) {
    const Grid& grid = features.grid;
    const Grid corners{.columns = grid.columns + 1, .rows = grid.rows + 1};
    std::vector<Vec2> sums(corners.size(), Vec2::Zero());  // of values and of cells, north-west of each corner
    const auto sum = [&](int column, int row) -> Vec2& { return sums[corners.index(column, row)]; };
    for (int row = 0; row < grid.rows; ++row) {
        Vec2 line = Vec2::Zero();
        for (int column = 0; column < grid.columns; ++column) {
            if (const float value = features.at(column, row, from); std::isfinite(value)) line += Vec2(value, 1.0);
            sum(column + 1, row + 1) = sum(column + 1, row) + line;
        }
    }
    if (sums.back().y() == 0.0) return;
    for (int row = 0; row < grid.rows; ++row) {
        const int top = std::max(row - kContrastReach, 0);
        const int bottom = std::min(row + kContrastReach + 1, grid.rows);
        for (int column = 0; column < grid.columns; ++column) {
            const int left = std::max(column - kContrastReach, 0);
            const int right = std::min(column + kContrastReach + 1, grid.columns);
            const Vec2 box = sum(right, bottom) - sum(left, bottom) - sum(right, top) + sum(left, top);
            features.at(column, row, to) = features.at(column, row, from) - static_cast<float>(box.x() / box.y());
        }
    }
}

void setContrasts(Raster& features) {
    for (int band = 1; band < kPlainFeatures; ++band) setContrast(features, band, band + kPlainFeatures - 1);
}

/// A layer's window that answers NaN for a layer or a band that the site lacks.
class Window {
public:
    Window(const Site& site, const std::string& name, const Grid& grid) : layer_(site.layer(name)) {
        if (layer_)
            raster_ = layer_->read(grid.bounds().grown(2.0 * std::max(grid.cell, layer_->info().grid.cell)), grid.cell);
    }

    int band(const std::string& name) const { return layer_ ? layer_->info().bandNamed(name).value_or(-1) : -1; }
    float at(const Vec2& place, int band = 0) const {
        return layer_ && band >= 0 ? raster_.bilinear(place, band) : kNothing;
    }

private:
    std::shared_ptr<const Layer> layer_;
    Raster raster_;
};

}  // namespace

std::string_view nameOf(Feature feature) {
    return kNames.at(static_cast<std::size_t>(feature));
}

std::optional<Feature> featureNamed(std::string_view name) {
    const auto* found = std::ranges::find(kNames, name);
    return found == kNames.end() ? std::nullopt : std::optional(static_cast<Feature>(found - kNames.begin()));
}

std::vector<SeenCell> seenCells(const Patch& patch, std::size_t most, std::uint64_t draw) {
    Raster features(Grid::covering(Bounds::around(Vec2::Zero(), Patch::kReach + Patch::kCell), Patch::kCell),
                    kFeatureCount);
    struct Placed {
        int column;
        int row;
        const PatchCell* cell;
    };
    std::vector<Placed> placed;
    for (const PatchCell& cell : patch.cells) {
        if (!(std::hypot(cell.x, cell.y) <= Patch::kReach)) continue;
        const Vec2 pixel = features.grid.pixelOf({cell.x, cell.y});
        placed.push_back({static_cast<int>(std::lround(pixel.x())), static_cast<int>(std::lround(pixel.y())), &cell});
        setFeatures(features, placed.back().column, placed.back().row, cell);
    }
    setContrasts(features);

    Random random(draw);
    std::vector<SeenCell> seen(std::min(most, placed.size()));
    for (std::size_t i = 0; i < seen.size(); ++i) {
        const std::size_t first = i * placed.size() / seen.size();
        const std::size_t end = (i + 1) * placed.size() / seen.size();
        const auto [column, row, cell] = placed[first + random.bits() % (end - first)];
        seen[i] = {cell->x, cell->y};
        for (int band = 0; band < kFeatureCount; ++band)
            seen[i].features[static_cast<std::size_t>(band)] = features.at(column, row, band);
    }
    return seen;
}

Raster priorFeatures(const Site& site, const Grid& grid) {
    const double margin = kContrastReach * grid.cell;
    const Grid wider{grid.west - margin, grid.north + margin, grid.cell, grid.columns + 2 * kContrastReach,
                     grid.rows + 2 * kContrastReach};
    const Window image(site, kImageLayer, wider);
    const Window ground(site, kGroundLayer, wider);
    const Window surface(site, kSurfaceLayer, wider);
    const auto colour = [&](const std::string& name) { return std::max(image.band(name), image.band("grey")); };
    const std::array bands = {colour("red"), colour("green"), colour("blue"), image.band("nir"),
                              image.band("intensity")};

    Raster features(wider, kFeatureCount);
    for (int row = 0; row < wider.rows; ++row) {
        for (int column = 0; column < wider.columns; ++column) {
            const Vec2 place = wider.centreOf(column, row);
            const float red = image.at(place, bands[0]);
            const float green = image.at(place, bands[1]);
            setFeatures(features, column, row,
                        {.height = surface.at(place) - ground.at(place),
                         .red = red,
                         .green = green,
                         .blue = bands[2] < 0 ? green : image.at(place, bands[2]),
                         .nir = image.at(place, bands[3]),
                         .intensity = image.at(place, bands[4])});
        }
    }
    setContrasts(features);

    Raster inner(grid, kFeatureCount);
    for (int band = 0; band < kFeatureCount; ++band) {
        for (int row = 0; row < grid.rows; ++row) {
            std::copy_n(&features.at(kContrastReach, row + kContrastReach, band), grid.columns,
                        &inner.at(0, row, band));
        }
    }
    return inner;
}

LayerInfo featureLayerInfo(const Site& site, std::vector<std::string> bands) {
    LayerInfo info;
    info.bands = std::move(bands);
    info.grid = Grid::covering(site.bounds().grown(Patch::kReach), Patch::kCell);
    return info;
}

std::shared_ptr<const Layer> priorFeatureLayer(const Site& site) {
    return deriveLayer(featureLayerInfo(site, {kNames.begin(), kNames.end()}),
                       [site](const Grid& grid) { return priorFeatures(site, grid); });
}

}  // namespace cairn
