#include "engine/cues/appearance/appearance_model.hpp"

#include "engine/base/error.hpp"
#include "engine/io/json.hpp"

namespace cairn {
namespace {

constexpr int kFormatVersion = 1;
constexpr double kUniformShare = 0.05;
constexpr double kPriorCount = 30.0;  // cells' worth of belief that a prior bin tells nothing

/// P(sensor), mixed with a uniform.
std::array<double, kBins> marginalOf(const Histogram& histogram) {
    const std::size_t bins = histogram.sensorBins.edges.size() + 1;
    std::array<double, kBins> marginal{};
    double total = 0.0;
    for (std::size_t s = 1; s <= bins; ++s) {
        marginal[s] = std::accumulate(histogram.counts[s].begin() + 1, histogram.counts[s].end(), 1e-9);
        total += marginal[s];
    }
    for (double& share : marginal) share /= total;
    return marginal;
}

double withUniform(double probability, const Binning& binning) {
    return std::lerp(probability, 1.0 / static_cast<double>(binning.edges.size() + 1), kUniformShare);
}

bool isSound(const Histogram& pair) {
    const auto sound = [](const Binning& bins) {
        return bins.edges.size() <= kBins - 2 && std::ranges::is_sorted(bins.edges);
    };
    const auto counted = [](const auto& row) {
        return std::ranges::all_of(row, [](double count) { return count >= 0.0 && count < 1e15; });
    };
    return sound(pair.sensorBins) && sound(pair.priorBins) && std::ranges::all_of(pair.counts, counted);
}

}  // namespace

Binning Binning::of(std::vector<float> values) {
    constexpr std::array<double, kBins - 2> kShares = {0.01, 0.03, 0.08, 0.16, 0.25, 0.35, 0.45,
                                                       0.55, 0.65, 0.75, 0.84, 0.92, 0.97, 0.99};
    std::erase_if(values, [](float value) { return !std::isfinite(value); });
    std::ranges::sort(values);
    Binning binning;
    if (values.empty()) return binning;
    const auto at = [&](double share) {
        return values[static_cast<std::size_t>(share * static_cast<double>(values.size()))];
    };
    const float narrowest = std::max(1e-4F, 0.002F * (at(0.999) - at(0.001)));
    for (const double share : kShares) {
        const float last = binning.edges.empty() ? values.front() : binning.edges.back();
        if (at(share) > last + narrowest) binning.edges.push_back(at(share));
    }
    return binning;
}

std::uint8_t Binning::binOf(float value) const {
    if (!std::isfinite(value)) return 0;
    return static_cast<std::uint8_t>(1 + std::ranges::count_if(edges, [&](float edge) { return edge <= value; }));
}

Histogram::Table Histogram::probabilities() const {
    const std::array marginal = marginalOf(*this);
    const std::size_t bins = sensorBins.edges.size() + 1;
    Table table{};
    for (std::size_t p = 1; p <= priorBins.edges.size() + 1; ++p) {
        double total = kPriorCount;
        for (std::size_t s = 1; s <= bins; ++s) total += counts[s][p];
        for (std::size_t s = 1; s <= bins; ++s)
            table[s][p] = withUniform((counts[s][p] + kPriorCount * marginal[s]) / total, sensorBins);
    }
    return table;
}

Histogram::Table Histogram::logRatios() const {
    const std::array marginal = marginalOf(*this);
    Table table = probabilities();
    for (std::size_t s = 1; s < kBins; ++s) {
        for (double& entry : table[s])
            entry = entry > 0.0 ? std::log(entry / withUniform(marginal[s], sensorBins)) : 0.0;
    }
    return table;
}

Raster AppearanceModel::codesOf(const Raster& priorFeatures) const {
    Raster codes(priorFeatures.grid);
    for (std::size_t cell = 0; cell < codes.values.size(); ++cell) {
        int code = 0;
        for (std::size_t i = 0; i < pairs.size(); ++i) {
            code |= pairs[i].priorBins.binOf(priorFeatures.band(static_cast<int>(pairs[i].prior))[cell]) << (4 * i);
        }
        codes.values[cell] = static_cast<float>(code);
    }
    return codes;
}

std::string AppearanceModel::serialise() const {
    nlohmann::json stored = {{"version", kFormatVersion}, {"temper", temper}};
    for (const Histogram& pair : pairs) {
        stored["pairs"].push_back({{"sensor", nameOf(pair.sensor)},
                                   {"prior", nameOf(pair.prior)},
                                   {"sensor_edges", pair.sensorBins.edges},
                                   {"prior_edges", pair.priorBins.edges},
                                   {"counts", pair.counts}});
    }
    return stored.dump();
}

AppearanceModel AppearanceModel::parse(const std::string& json, const std::string& source) {
    try {
        const auto stored = parseJson(json);
        if (stored.at("version").get<double>() > kFormatVersion) {
            throw Error(source, "it was written by a newer Cairn", "upgrade, or run cairn train again");
        }
        AppearanceModel model{{}, stored.at("temper").get<double>()};
        for (const auto& pair : stored.at("pairs")) {
            model.pairs.push_back({featureNamed(pair.at("sensor").get<std::string>()).value(),
                                   featureNamed(pair.at("prior").get<std::string>()).value(),
                                   {pair.at("sensor_edges").get<std::vector<float>>()},
                                   {pair.at("prior_edges").get<std::vector<float>>()},
                                   pair.at("counts").get<Histogram::Table>()});
        }
        if (!model.pairs.empty() && model.pairs.size() <= kMostPairs && model.temper > 0.0 && model.temper <= 1.0 &&
            std::ranges::all_of(model.pairs, isSound)) {
            return model;
        }
    } catch (const nlohmann::json::exception&) {
    } catch (const std::bad_optional_access&) {
    }
    throw Error(source, "the appearance model is damaged", "run cairn train again");
}

}  // namespace cairn
