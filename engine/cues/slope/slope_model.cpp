#include "engine/cues/slope/slope_model.hpp"

#include "engine/base/error.hpp"
#include "engine/cues/derived_layer.hpp"
#include "engine/io/json.hpp"

namespace cairn {
namespace {

constexpr int kFormatVersion = 1;
/// A DEM is least right where it bends most: its sigma over the change of slope from one cell to the next.
constexpr double kSigmaPerBend = 0.4;

Vec2 slopeOfGradient(const Vec2& gradient) {
    const double rise = gradient.norm();
    return rise < 1e-9 ? gradient : gradient * (std::atan(rise) / rise);
}

/// East and north, from differences of height over `baseline`.
Raster slopeVectors(const Layer& ground, const Grid& grid, double baseline) {
    const double half = std::max(baseline, grid.cell) / 2.0;
    const Raster heights = ground.read(grid.bounds().grown(4.0 * half), grid.cell);
    Raster slopes(grid, 2);
    for (int row = 0; row < grid.rows; ++row) {
        for (int column = 0; column < grid.columns; ++column) {
            const Vec2 centre = grid.centreOf(column, row);
            const auto rise = [&](const Vec2& step) {
                return heights.bilinear(centre + step) - heights.bilinear(centre - step);
            };
            const Vec2 slope = slopeOfGradient(Vec2(rise({half, 0.0}), rise({0.0, half})) / (2.0 * half));
            slopes.at(column, row, 0) = static_cast<float>(slope.x());
            slopes.at(column, row, 1) = static_cast<float>(slope.y());
        }
    }
    return slopes;
}

Raster slopeBands(const Layer& ground, const Grid& grid, double baseline) {
    const Grid wider{grid.west - grid.cell, grid.north + grid.cell, grid.cell, grid.columns + 2, grid.rows + 2};
    const Raster vectors = slopeVectors(ground, wider, baseline);
    const auto slopeAt = [&](int column, int row) {
        return Vec2(vectors.at(column + 1, row + 1, 0), vectors.at(column + 1, row + 1, 1));
    };
    Raster slopes(grid, static_cast<int>(kSlopeBands.size()));
    for (int row = 0; row < grid.rows; ++row) {
        for (int column = 0; column < grid.columns; ++column) {
            const Vec2 slope = slopeAt(column, row);
            double bend = 0.0;
            for (const int step : {-1, 1}) {
                bend += (slopeAt(column + step, row) - slope).squaredNorm() +
                        (slopeAt(column, row + step) - slope).squaredNorm();
            }
            if (std::isnan(bend)) continue;
            slopes.at(column, row, kSteepnessBand) = static_cast<float>(slope.norm());
            slopes.at(column, row, kSlopeSigmaBand) = static_cast<float>(kSigmaPerBend * std::sqrt(bend / 4.0));
            slopes.at(column, row, kSlopeEastBand) = static_cast<float>(slope.x());
            slopes.at(column, row, kSlopeNorthBand) = static_cast<float>(slope.y());
        }
    }
    return slopes;
}

/// Along one direction, over the cells that have data. Gaps stay gaps.
void blurBand(Raster& raster, int band, const std::vector<float>& weights, bool alongRows) {
    const std::span values = raster.band(band);
    const std::vector<float> sharp(values.begin(), values.end());
    const Grid& grid = raster.grid;
    const int reach = static_cast<int>(weights.size() / 2);
    for (int row = 0; row < grid.rows; ++row) {
        for (int column = 0; column < grid.columns; ++column) {
            if (std::isnan(sharp[grid.index(column, row)])) continue;
            const int at = alongRows ? column : row;
            const int last = std::min(at + reach, (alongRows ? grid.columns : grid.rows) - 1);
            float sum = 0.0F;
            float weight = 0.0F;
            for (int other = std::max(0, at - reach); other <= last; ++other) {
                const float value = sharp[alongRows ? grid.index(other, row) : grid.index(column, other)];
                if (std::isnan(value)) continue;
                const int tap = other - at + reach;
                sum += weights[static_cast<std::size_t>(tap)] * value;
                weight += weights[static_cast<std::size_t>(tap)];
            }
            values[grid.index(column, row)] = sum / weight;
        }
    }
}

SlopeMisfit misfitFrom(const nlohmann::json& json) {
    const SlopeMisfit misfit{json.at("sigma"), json.at("metres"), wholeNumber<int>(json.at("blur"))};
    if (!(misfit.sigma > 0.0 && misfit.metres > 0.0) || misfit.blur < 0 || misfit.blur >= std::ssize(kSlopeBlurs))
        refuseJson("the misfit is impossible");
    return misfit;
}

}  // namespace

Vec2 slopeUnder(double roll, double pitch) {
    return slopeOfGradient({-std::tan(pitch), std::tan(roll) / std::cos(pitch)});
}

Vec2 SlopeModel::felt(const AttitudeSample& sample) const {
    return slopeUnder(sample.roll, sample.pitch) - offset - lean.cwiseProduct(sample.acceleration);
}

std::string SlopeModel::serialise() const {
    nlohmann::json json{{"version", kFormatVersion},    {"offset", {offset.x(), offset.y()}},
                        {"lean", {lean.x(), lean.y()}}, {"noise_sigma", noiseSigma},
                        {"usual_sigma", usualSigma},    {"on_dem", onDem}};
    if (misfit)
        for (const SlopeMisfit& axis : *misfit)
            json["misfit"].push_back({{"sigma", axis.sigma}, {"metres", axis.metres}, {"blur", axis.blur}});
    return json.dump(1);
}

SlopeModel SlopeModel::parse(const std::string& json, const std::string& source) {
    try {
        const auto stored = parseJson(json);
        if (stored.at("version").get<double>() > kFormatVersion) {
            throw Error(source, "it was written by a newer Cairn", "upgrade, or run cairn train again");
        }
        const auto pair = [&](const char* key) {
            return Vec2(stored.at(key).at(0).get<double>(), stored.at(key).at(1).get<double>());
        };
        SlopeModel model{pair("offset"), pair("lean"), stored.at("noise_sigma").get<double>(),
                         stored.at("usual_sigma").get<double>(), stored.at("on_dem").get<bool>()};
        model.learned = true;
        if (stored.contains("misfit"))
            model.misfit = {misfitFrom(stored.at("misfit").at(0)), misfitFrom(stored.at("misfit").at(1))};
        if (model.noiseSigma > 0.0 && model.usualSigma > 0.0 && model.offset.norm() < 1.0 && model.lean.norm() < 1.0)
            return model;
    } catch (const nlohmann::json::exception&) {
    }
    throw Error(source, "the slope model is damaged", "run cairn train again");
}

std::shared_ptr<const Layer> slopesOfGround(std::shared_ptr<const Layer> ground, const WheelGeometry& wheels) {
    LayerInfo info = ground->info();
    const Grid own = info.grid;
    const double baseline = std::max({0.5, (wheels.track + wheels.base) / 2.0, own.cell});
    const int stride = std::max(1, static_cast<int>(0.9 * baseline / own.cell));
    const double cell = stride * own.cell;
    // The cells are centred on the DEM's corners, where a difference of its heights is sharpest.
    info.grid = {own.west - cell / 2.0, own.north + cell / 2.0, cell, own.columns / stride + 1, own.rows / stride + 1};
    info.bands = kSlopeBands;
    return deriveLayer(std::move(info), [ground = std::move(ground), baseline](const Grid& grid) {
        return slopeBands(*ground, grid, baseline);
    });
}

std::shared_ptr<const Layer> blurredSlopes(std::shared_ptr<const Layer> slopes, double cells) {
    if (cells <= 0.0) return slopes;
    const auto reach = static_cast<int>(std::ceil(2.0 * cells));
    std::vector<float> weights;
    for (int tap = -reach; tap <= reach; ++tap)
        weights.push_back(static_cast<float>(std::exp(-0.5 * tap * tap / (cells * cells))));
    const LayerInfo info = slopes->info();
    return deriveLayer(info, [slopes = std::move(slopes), weights, reach](const Grid& tile) {
        Raster wider = slopes->read(tile.bounds().grown(reach * tile.cell));
        for (int band = 0; band < wider.bands; ++band) {
            // The sigma tells how well the layer is known, and the steepness serves only where there is no vector.
            if (band == kSlopeSigmaBand || (band == kSteepnessBand && wider.bands > kSlopeNorthBand)) continue;
            for (const bool alongRows : {true, false}) blurBand(wider, band, weights, alongRows);
        }
        Raster blurred(tile, wider.bands);
        const Eigen::Vector2i corner = (wider.grid.pixelOf(tile.centreOf(0, 0)).array() + 0.5).floor().cast<int>();
        for (int band = 0; band < blurred.bands; ++band)
            for (int row = 0; row < tile.rows; ++row)
                for (int column = 0; column < tile.columns; ++column)
                    if (wider.grid.contains(corner.x() + column, corner.y() + row))
                        blurred.at(column, row, band) = wider.at(corner.x() + column, corner.y() + row, band);
        return blurred;
    });
}

std::optional<SlopeMap> slopeMapOf(const Site& site, const Vehicle& vehicle) {
    const std::string modelName = learnedName(vehicle.name, "slope.json");
    const auto learned = site.layer(learnedName(vehicle.name, "slope"));
    const auto model = site.attachment(modelName);
    if (learned && model && learned->info().bands.size() >= 2) {
        return SlopeMap{learned, SlopeModel::parse(*model, (site.path() / modelName).string())};
    }
    if (auto ground = site.layer(kGroundLayer)) return SlopeMap{slopesOfGround(std::move(ground), vehicle.wheels), {}};
    return std::nullopt;
}

}  // namespace cairn
