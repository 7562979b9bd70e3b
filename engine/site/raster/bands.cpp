#include "engine/site/raster/bands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

using Words = std::vector<std::string>;
using Topic = Question::Topic;

const std::string kUnknown = "unknown";

std::string joined(const Words& words) {
    return fmt::format("{}", fmt::join(words, ","));
}

template <typename Test>
double shareOf(const CellSample& sample, const Test& test) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < sample.size(); ++i) count += test(i) ? 1 : 0;
    return static_cast<double>(count) / static_cast<double>(sample.size());
}

/// Alpha is clear or opaque nearly everywhere; a band of light is not.
bool looksLikeAlpha(const CellSample& sample, std::size_t band) {
    const std::vector<float>& values = sample.bands[band];
    const float opaque = std::ranges::max(values);
    const auto lit = [&](std::size_t i) { return values[i] != 0.0F; };
    return shareOf(sample, [&](std::size_t i) { return lit(i) && values[i] != opaque; }) <= 0.3 * shareOf(sample, lit);
}

/// In colour infrared, plants are deep red with more blue than green. Red soil and tiles have more green than blue.
bool looksLikeColourInfrared(const CellSample& sample) {
    const auto& bands = sample.bands;
    return shareOf(sample, [&](std::size_t i) {
               return bands[0][i] > 1.4F * bands[2][i] && bands[2][i] > 1.05F * bands[1][i];
           }) > 0.1;
}

void judgeFourthBand(Words& meanings, const CellSample& sample, std::vector<Question>& questions) {
    const bool alpha = looksLikeAlpha(sample, 3);
    if (meanings[3] == "alpha" && alpha) return;
    const std::string tag = meanings[3] == "alpha" ? "is tagged as alpha, but" : "has no name, and";
    const std::string colours = joined({meanings.begin(), meanings.begin() + 3});
    meanings[3] = alpha ? "alpha" : "nir";
    questions.push_back({Topic::Bands,
                         "its fourth band " + tag + (alpha ? " holds only two values" : " varies like a picture"),
                         {colours + ",nir", colours + ",alpha", colours + ",skip"},
                         joined(meanings)});
}

void askForAllBands(Words& meanings, std::vector<Question>& questions) {
    Words choices;
    for (Words order : {Words{"red", "green", "blue", "nir"}, Words{"blue", "green", "red", "nir"}}) {
        order.resize(meanings.size(), "skip");
        choices.push_back(joined(order));
    }
    if (meanings.size() == 2) choices = {"grey,skip", "grey,alpha", "red,nir"};
    questions.push_back({Topic::Bands, fmt::format("nothing says what its {} bands are", meanings.size()), choices});
    std::ranges::fill(meanings, kUnknown);
}

Question noDataQuestion(const std::string& text, const std::string& assumed, const std::string& other) {
    return {Topic::NoData, text, {assumed, other}, assumed};
}

/// A round value that many cells share, far from all others: 0 under a plateau, or 9999 above it.
std::optional<float> isolatedExtreme(std::vector<float> values) {
    std::erase_if(values, isNoHeight);
    if (values.empty()) return std::nullopt;
    const auto [lowest, highest] = std::ranges::minmax(values);
    for (const float extreme : {lowest, highest}) {
        std::vector<float> gaps;
        for (const float value : values)
            if (value != extreme) gaps.push_back(std::abs(value - extreme));
        const std::size_t count = values.size() - gaps.size();
        if (count < 4 || gaps.empty() || extreme != std::round(extreme)) continue;
        // Resampling leaves a few blends between a collar and the ground.
        const bool blendedCollar = 50 * count > values.size() && quantile(gaps, 0.02) > 150.0F;
        if (blendedCollar || std::ranges::min(gaps) > 50.0F) return extreme;
    }
    return std::nullopt;
}

}  // namespace

std::string lettersOf(const std::string& text) {
    std::string letters;
    for (const char c : text) {
        if (c >= 'a' && c <= 'z') letters += c;
        if (c >= 'A' && c <= 'Z') letters += static_cast<char>(c - 'A' + 'a');
    }
    return letters;
}

std::string bandMeaningOf(const std::string& name) {
    static const std::map<std::string, std::string> meanings{{"red", "red"},          {"r", "red"},
                                                             {"green", "green"},      {"g", "green"},
                                                             {"blue", "blue"},        {"nir", "nir"},
                                                             {"ir", "nir"},           {"infrared", "nir"},
                                                             {"nearinfrared", "nir"}, {"nearir", "nir"},
                                                             {"grey", "grey"},        {"gray", "grey"},
                                                             {"pan", "grey"},         {"intensity", "intensity"},
                                                             {"alpha", "alpha"},      {"skip", "skip"}};
    if (name == "b" || name == "B") return "blue";  // but not "B8", a satellite's band
    const auto found = meanings.find(lettersOf(name));
    return found == meanings.end() ? "" : found->second;
}

Words judgeBands(const std::vector<BandTag>& tags, const CellSample& sample, std::vector<Question>& questions) {
    Words meanings;
    for (const BandTag& tag : tags) {
        // A TIFF calls its first band grey whenever it is not RGB, so that tag says nothing.
        std::string meaning = bandMeaningOf(tag.description);
        if (meaning.empty() && tag.colour != "Gray") meaning = bandMeaningOf(tag.colour);
        meanings.push_back(meaning.empty() || std::ranges::count(meanings, meaning) > 0 ? kUnknown : meaning);
    }
    const auto named = [&](std::size_t band) { return !bandMeaningOf(tags[band].description).empty(); };
    const std::size_t pictures = meanings.size() - (meanings.size() > 1 && meanings.back() == "alpha" ? 1 : 0);
    if (pictures == 1 && meanings[0] == kUnknown) meanings[0] = "grey";

    if (meanings.size() == 3 && std::ranges::count(meanings, kUnknown) == 3) {
        meanings = {"red", "green", "blue"};
        questions.push_back(
            {Topic::Bands, "its three bands have no names", {"red,green,blue", "blue,green,red"}, joined(meanings)});
    }
    if (meanings.size() >= 3 && !named(0) && meanings[0] == "red" && looksLikeColourInfrared(sample)) {
        Words infrared{"nir", "red", "green"};
        for (std::size_t band = 3; band < meanings.size(); ++band)
            infrared.push_back(meanings[band] == "alpha" ? "alpha" : "skip");
        std::ranges::replace(meanings, kUnknown, std::string("skip"));
        questions.push_back({Topic::Bands,
                             "it looks like colour infrared, with red plants, and not like red, green and blue",
                             {joined(infrared), joined(meanings)}});
        return meanings;
    }
    const bool hasColour = std::ranges::count(meanings, "red") > 0 && std::ranges::count(meanings, "green") > 0;
    if (meanings.size() == 4 && hasColour && !named(3) && (meanings[3] == kUnknown || meanings[3] == "alpha"))
        judgeFourthBand(meanings, sample, questions);

    if (std::ranges::count(meanings, kUnknown) == 0) return meanings;
    if (hasColour) {
        std::ranges::replace(meanings, kUnknown, std::string("skip"));
        questions.push_back({Topic::Bands, "some of its bands are unknown", {joined(meanings)}, joined(meanings)});
    } else {
        askForAllBands(meanings, questions);
    }
    return meanings;
}

std::optional<double> judgeImageNoData(std::optional<double> tagged, bool masked, const std::vector<int>& colours,
                                       const CellSample& sample, std::vector<Question>& questions) {
    const auto has = [&](std::size_t i, float value) {
        return std::ranges::all_of(colours,
                                   [&](int band) { return sample.bands[static_cast<std::size_t>(band)][i] == value; });
    };
    const auto shareOfBorder = [&](float value) {
        return shareOf(sample, [&](std::size_t i) { return sample.onBorder[i] && has(i, value); }) /
               shareOf(sample, [&](std::size_t i) { return sample.onBorder[i]; });
    };
    // A collar is in one piece, while shadows and glints are scattered.
    const auto isSolid = [&](float value) {
        return shareOf(sample, [&](std::size_t i) {
                   return has(i, value) && (sample.onBorder[i] || (i > 0 && has(i - 1, value)));
               }) > 0.8 * shareOf(sample, [&](std::size_t i) { return has(i, value); });
    };
    if (tagged == 255.0 && (masked || shareOfBorder(255.0F) < 0.005)) {
        questions.push_back(
            noDataQuestion("255 is tagged as nodata, but marks highlights and no collar", "none", "255"));
        return std::nullopt;
    }
    if (tagged || masked) return tagged;
    // Snow and glare are white too, so white needs more evidence than black.
    for (const auto& [value, least] : {std::pair{0.0F, 0.02}, {255.0F, 0.3}, {-9999.0F, 0.001}, {65535.0F, 0.02}}) {
        const double share = shareOfBorder(value);
        if (share < least || !isSolid(value)) continue;
        questions.push_back(
            noDataQuestion(fmt::format("it tags no nodata, but {:.0f} % of its border is {}", 100.0 * share, value),
                           fmt::format("{}", value), "none"));
        return value;
    }
    return std::nullopt;
}

Question heightUnitAsAcross(double metres) {
    const std::string unit = heightUnitName(metres);
    return {Topic::HeightUnit, "it names no unit of height, and its x and y are in " + unit, {unit, "m"}, unit};
}

std::optional<double> judgeHeightNoData(std::optional<double> tagged, const CellSample& sample,
                                        std::vector<Question>& questions) {
    const std::vector<float>& values = sample.bands[0];
    const auto customary = std::ranges::find_if(values, [&](float value) {
        return isNoHeight(value) && std::abs(value) < 1e8F && !(tagged && static_cast<float>(*tagged) == value);
    });
    std::optional<float> found;
    if (customary != values.end())
        found = *customary;
    else if (!tagged)
        found = isolatedExtreme(values);
    if (!found) return tagged;

    const double share = shareOf(sample, [&](std::size_t i) { return values[i] == *found; });
    questions.push_back(
        noDataQuestion(fmt::format("{} is not tagged as nodata, but fills about {:.2g} % of it", *found, 100.0 * share),
                       fmt::format("{}", *found), "none"));
    return tagged ? tagged : std::optional<double>(*found);
}

}  // namespace cairn
