#include "engine/site/source.hpp"

#include <fmt/format.h>

#include <charconv>
#include <map>
#include <sstream>

#include "engine/base/error.hpp"
#include "engine/geo/crs.hpp"
#include "engine/site/raster/bands.hpp"
#include "engine/site/raster/packed_heights.hpp"

namespace cairn {
namespace {

std::vector<std::string> bandsFrom(const std::string& text) {
    std::vector<std::string> bands;
    std::istringstream words(text);
    for (std::string word; std::getline(words, word, ',');) {
        const std::string meaning = bandMeaningOf(word);
        if (meaning.empty() || (meaning != "skip" && std::ranges::count(bands, meaning) > 0))
            throw UsageError("--bands", "'" + word + (meaning.empty() ? "' is not a band" : "' is named twice"),
                             "give one word a band, of red, green, blue, nir, grey, intensity, alpha and skip");
        bands.push_back(meaning);
    }
    return bands;
}

double noDataFrom(const std::string& text) {
    if (text == "none") return std::numeric_limits<double>::quiet_NaN();
    double value = 0.0;
    const auto [end, code] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (code != std::errc() || end != text.data() + text.size())
        throw UsageError("--nodata", "'" + text + "' is not a number", "give one such as -9999, or none");
    return value;
}

}  // namespace

std::string Question::flag() const {
    switch (topic) {
        case Topic::Crs:
            return "--source-crs";
        case Topic::Bands:
            return "--bands";
        case Topic::HeightUnit:
            return "--height-unit";
        case Topic::NoData:
            break;
    }
    return "--nodata";
}

std::string Question::remedy(bool hasCrs) const {
    if (topic == Topic::HeightUnit && choices.size() == 1)
        return fmt::format("give the elevation model itself, or say {} {} if these are heights", flag(), choices[0]);
    if (topic != Topic::Crs) return fmt::format("say {} {}", flag(), fmt::join(choices, " or "));
    return hasCrs ? "say --source-crs EPSG:N with --override-crs" : "say --source-crs EPSG:N, or local if it has none";
}

void answer(SourceFile& source, Question::Topic topic, const std::string& text) {
    switch (topic) {
        case Question::Topic::Crs:
            Crs::fromUserInput(text);
            source.crs = text;
            break;
        case Question::Topic::Bands:
            source.bands = bandsFrom(text);
            break;
        case Question::Topic::HeightUnit:
            if (!metresPerUnit(text) && !isHeightPacking(text))
                throw UsageError("--height-unit", "'" + text + "' is not a unit",
                                 "give m, dm, cm, mm, ft, us-ft, terrain-rgb or terrarium");
            source.heightUnit = text;
            break;
        case Question::Topic::NoData:
            source.noData = noDataFrom(text);
    }
}

std::optional<double> metresPerUnit(const std::string& unit) {
    constexpr double kFoot = 0.3048;
    constexpr double kSurveyFoot = 1200.0 / 3937.0;
    static const std::map<std::string, double> units{{"m", 1.0},
                                                     {"metre", 1.0},
                                                     {"meter", 1.0},
                                                     {"dm", 0.1},
                                                     {"decimetre", 0.1},
                                                     {"decimeter", 0.1},
                                                     {"cm", 0.01},
                                                     {"centimetre", 0.01},
                                                     {"centimeter", 0.01},
                                                     {"mm", 0.001},
                                                     {"millimetre", 0.001},
                                                     {"millimeter", 0.001},
                                                     {"ft", kFoot},
                                                     {"foot", kFoot},
                                                     {"feet", kFoot},
                                                     {"internationalfoot", kFoot},
                                                     {"usft", kSurveyFoot},
                                                     {"ftus", kSurveyFoot},
                                                     {"footus", kSurveyFoot},
                                                     {"ussurveyfoot", kSurveyFoot},
                                                     {"ussurveyfeet", kSurveyFoot}};
    std::string word = lettersOf(unit);
    if (!units.contains(word) && word.ends_with('s')) word.pop_back();
    return units.contains(word) ? std::optional(units.at(word)) : std::nullopt;
}

std::string heightUnitName(double metres) {
    for (const char* name : {"m", "dm", "cm", "mm", "ft", "us-ft"})
        if (std::abs(*metresPerUnit(name) / metres - 1.0) < 1e-7) return name;
    return fmt::format("{} m", metres);
}

}  // namespace cairn
