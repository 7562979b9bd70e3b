#include "engine/site/raster/band_stack.hpp"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <fmt/format.h>

#include <map>

#include "engine/io/text.hpp"

namespace cairn {
namespace {

/// A satellite's band that no camera sees.
const std::string kOtherBand = "other";

std::vector<std::string> wordsOf(const std::string& name) {
    const CPLStringList parts(CSLTokenizeString2(lowerCase(name).c_str(), "_-. ", 0));
    std::vector<std::string> words;
    for (int i = 0; i < parts.size(); ++i) words.emplace_back(parts[i]);
    return words;
}

/// Empty where the name says nothing.
std::string bandInName(const std::string& name) {
    const std::vector<std::string> words = wordsOf(name);
    if (words.empty()) return {};
    const auto isOf = [&](std::initializer_list<const char*> satellites) {
        return std::ranges::count(satellites, words.front()) > 0;
    };
    std::map<std::string, std::string> numbered{{"b02", "blue"}, {"b03", "green"}, {"b04", "red"}, {"b08", "nir"}};
    if (isOf({"lc08", "lc09"})) numbered = {{"b2", "blue"}, {"b3", "green"}, {"b4", "red"}, {"b5", "nir"}};
    if (isOf({"lt04", "lt05", "le07"})) numbered = {{"b1", "blue"}, {"b2", "green"}, {"b3", "red"}, {"b4", "nir"}};
    for (auto word = words.rbegin(); word != words.rend(); ++word) {
        if (*word == "red" || *word == "green" || *word == "blue" || *word == "nir") return *word;
        if (numbered.contains(*word)) return numbered.at(*word);
        if (word->size() <= 3 && word->starts_with('b') && (*word == "b8a" || parseNumber(word->substr(1))))
            return kOtherBand;
    }
    return {};
}

std::string bandOf(const RasterFile& file) {
    const std::vector<std::string>& meanings = file.facts().meanings;
    if (meanings.size() != 1 || file.isPaletted()) return {};
    if (meanings[0] != "grey") return meanings[0];
    return file.source().bands.empty() ? bandInName(std::filesystem::path(file.nameForGdal()).filename()) : "";
}

bool shareAGrid(const RasterFile::Facts& a, const RasterFile::Facts& b) {
    return a.columns == b.columns && a.rows == b.rows && a.T_crs_pixel->matrix() == b.T_crs_pixel->matrix() &&
           a.crs->sameAs(*b.crs);
}

std::string escaped(const std::string& text) {
    char* raw = CPLEscapeString(text.c_str(), -1, CPLES_XML);
    std::string result = raw;
    CPLFree(raw);
    return result;
}

/// One image in the making: the files of its bands, by their meaning.
using Stack = std::map<std::string, const RasterFile*>;

RasterFile stacked(const Stack& stack, const Progress& progress) {
    const RasterFile& first = *stack.begin()->second;
    const RasterFile::Facts& facts = first.facts();
    const Eigen::Affine2d& t = *facts.T_crs_pixel;
    std::string vrt =
        fmt::format("<VRTDataset rasterXSize='{}' rasterYSize='{}'><GeoTransform>{},{},{},{},{},{}</GeoTransform>",
                    facts.columns, facts.rows, t(0, 2), t(0, 0), t(0, 1), t(1, 2), t(1, 0), t(1, 1));
    SourceFile source{.path = first.source().path, .crs = facts.crs->wkt(), .noData = facts.noData.value_or(NAN)};
    const bool bytes =
        std::ranges::all_of(stack, [](const auto& band) { return band.second->facts().dataType == "Byte"; });
    std::vector<std::string> told;
    for (const auto& [band, file] : stack) {
        vrt += fmt::format(
            "<VRTRasterBand dataType='{}'><SimpleSource><SourceFilename>{}</SourceFilename></SimpleSource>"
            "</VRTRasterBand>",
            bytes ? "Byte" : "Float32", escaped(file->nameForGdal()));
        source.bands.push_back(band);
        told.push_back(std::filesystem::path(file->nameForGdal()).filename().string() + " as " + band);
    }
    progress.note(fmt::format("Stacking one image from {}", fmt::join(told, ", ")));
    return RasterFile(source, vrt + "</VRTDataset>");
}

}  // namespace

std::vector<RasterFile> withBandsStacked(std::vector<RasterFile> images, const Progress& progress) {
    std::vector<Stack> stacks;
    std::vector<std::optional<std::size_t>> stackOf(images.size());
    for (std::size_t i = 0; i < images.size(); ++i) {
        const std::string band = bandOf(images[i]);
        if (band.empty() || band == kOtherBand) continue;
        const auto lacking = std::ranges::find_if(stacks, [&](const Stack& stack) {
            return !stack.contains(band) && shareAGrid(stack.begin()->second->facts(), images[i].facts());
        });
        stackOf[i] = static_cast<std::size_t>(lacking - stacks.begin());
        (lacking == stacks.end() ? stacks.emplace_back() : *lacking)[band] = &images[i];
    }
    if (std::ranges::none_of(stacks, [](const Stack& stack) { return stack.size() > 1; })) return images;

    std::vector<RasterFile> joined;
    std::vector<bool> done(stacks.size());
    for (std::size_t i = 0; i < images.size(); ++i) {
        if (stackOf[i] && stacks[*stackOf[i]].size() > 1) {
            if (!done[*stackOf[i]]) joined.push_back(stacked(stacks[*stackOf[i]], progress));
            done[*stackOf[i]] = true;
        } else if (bandOf(images[i]) == kOtherBand) {
            progress.note(images[i].label() + ": is a band that Cairn has no use for, and is left out");
        } else {
            joined.push_back(std::move(images[i]));
        }
    }
    return joined;
}

}  // namespace cairn
