#pragma once

#include "engine/site/source.hpp"

// Judging what a raster's bands hold, from their tags and from a sample of their cells.
namespace cairn {

/// Raw values of some cells of a file, with a good share from its border, where collars without data lie.
struct CellSample {
    std::vector<std::vector<float>> bands;
    std::vector<bool> onBorder;

    std::size_t size() const { return onBorder.size(); }
};

struct BandTag {
    std::string description;
    std::string colour;  // GDAL's name of its interpretation
};

/// In lower case, without anything but letters.
std::string lettersOf(const std::string& text);

/// The word of SourceFile::bands that `name` stands for; empty if none.
std::string bandMeaningOf(const std::string& name);

/// One word of SourceFile::bands for each band, or "unknown". Doubts are added to `questions`.
std::vector<std::string> judgeBands(const std::vector<BandTag>& tags, const CellSample& sample,
                                    std::vector<Question>& questions);

/// The value that marks a cell without data when all of `colours` have it.
std::optional<double> judgeImageNoData(std::optional<double> tagged, bool masked, const std::vector<int>& colours,
                                       const CellSample& sample, std::vector<Question>& questions);

/// For a file that names no unit of height, and whose x and y are in a unit of so many metres.
Question heightUnitAsAcross(double metres);

/// Whether a raw value is one of those that, by custom, stand for no height at all.
inline bool isNoHeight(float value) {
    return !(std::abs(value) < 1e8F) || value == -9999.0F || value == -10000.0F || value == -32767.0F ||
           value == -32768.0F || value == -99999.0F || value == -999999.0F;
}

/// The value, besides those of isNoHeight(), that marks a cell without a height.
std::optional<double> judgeHeightNoData(std::optional<double> tagged, const CellSample& sample,
                                        std::vector<Question>& questions);

}  // namespace cairn
