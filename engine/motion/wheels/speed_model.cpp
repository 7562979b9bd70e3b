#include "engine/motion/wheels/speed_model.hpp"

#include <algorithm>

#include "engine/base/error.hpp"
#include "engine/io/json.hpp"
#include "engine/motion/wheels/motion_features.hpp"

namespace cairn {
namespace {

constexpr int kFormatVersion = 1;
constexpr double kMostDeviations = 4.0;  // a jolt unlike any in training must not be extrapolated

[[noreturn]] void refuse(const std::string& cause) {
    throw Error("speed model", cause, "learn it again with `cairn calibrate` or `cairn train`");
}

SpeedModel::Term termFrom(const nlohmann::json& entry) {
    const auto& names = motionFeatureNames();
    const auto name = entry.at("feature").get<std::string>();
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) refuse("it uses an unknown feature");
    return {static_cast<std::size_t>(found - names.begin()), entry.at("mean").get<double>(),
            entry.at("deviation").get<double>(), entry.at("weight").get<double>()};
}

bool plausible(const SpeedModel& model) {
    return model.windowSeconds > 0.0 && model.windowSeconds <= 60.0 && model.windowSamples >= 4 &&
           model.windowSamples <= 10'000 && model.speedScale > 0.0 && model.lowest > 0.0 &&
           model.lowest <= model.constant && model.constant <= model.highest && model.highest <= 100.0 &&
           std::ranges::all_of(model.terms, [](const auto& term) { return term.deviation > 0.0; });
}

}  // namespace

SpeedModel SpeedModel::fromJson(const std::string& text) {
    SpeedModel model;
    try {
        const auto json = parseJson(text);
        if (wholeNumber<int>(json.at("version")) > kFormatVersion) {
            throw Error("speed model", "it was written by a newer Cairn", "upgrade Cairn, or learn the model again");
        }
        json.at("window_seconds").get_to(model.windowSeconds);
        model.windowSamples = wholeNumber<std::size_t>(json.at("window_samples"));
        json.at("speed_scale").get_to(model.speedScale);
        json.at("constant").get_to(model.constant);
        json.at("lowest").get_to(model.lowest);
        json.at("highest").get_to(model.highest);
        for (const auto& entry : json.at("terms")) model.terms.push_back(termFrom(entry));
    } catch (const nlohmann::json::exception&) {
        refuse("it is damaged");
    }
    if (!plausible(model)) refuse("it holds a value that is out of range");
    return model;
}

std::string SpeedModel::toJson() const {
    auto list = nlohmann::json::array();
    for (const Term& term : terms) {
        list.push_back({{"feature", motionFeatureNames()[term.feature]},
                        {"mean", term.mean},
                        {"deviation", term.deviation},
                        {"weight", term.weight}});
    }
    const nlohmann::json json{{"version", kFormatVersion},
                              {"window_seconds", windowSeconds},
                              {"window_samples", windowSamples},
                              {"speed_scale", speedScale},
                              {"constant", constant},
                              {"lowest", lowest},
                              {"highest", highest},
                              {"terms", list}};
    return json.dump();
}

std::vector<std::size_t> SpeedModel::features() const {
    std::vector<std::size_t> indices;
    for (const Term& term : terms) indices.push_back(term.feature);
    return indices;
}

double SpeedModel::factor(std::span<const double> values) const {
    double sum = constant;
    for (std::size_t i = 0; i < terms.size(); ++i) {
        const double standardised = (values[i] - terms[i].mean) / terms[i].deviation;
        sum += terms[i].weight * std::clamp(standardised, -kMostDeviations, kMostDeviations);
    }
    return std::isfinite(sum) ? std::clamp(sum, lowest, highest) : constant;
}

}  // namespace cairn
