#include <fmt/format.h>
#include <gdal.h>

#include "engine/base/error.hpp"
#include "engine/io/text.hpp"
#include "engine/site/manifest.hpp"
#include "engine/site/raster/packed_heights.hpp"
#include "engine/site/raster/raster_file.hpp"

// The part of RasterFile that works out whether a file holds heights, and in what unit.
namespace cairn {
namespace {

using Topic = Question::Topic;

/// Of the usual slope. The steepest mountainsides reach the first; only a wall reaches the last.
constexpr double kRareSlope = radians(45.0);
constexpr double kImpossibleSlope = radians(60.0);
/// Nobody keeps a fine model in whole metres, so less suffices to doubt one.
constexpr double kDoubtfulSlopeInWholeNumbers = radians(30.0);

Question pictureQuestion(const std::string& what) {
    return {Topic::HeightUnit, "it " + what + ", not heights", {"m"}};
}

/// The units in which the relief would be that of some ground, the likeliest first.
std::vector<std::string> unitsThatFit(const Relief& relief, bool onEarth) {
    std::vector<std::string> units;
    for (const char* unit : {"dm", "cm", "mm", "ft"}) {
        const double metres = *metresPerUnit(unit);
        if ((!onEarth || std::abs(relief.middle) * metres < kHighestOnEarth) &&
            std::atan(std::tan(relief.usualSlope) * metres) < kRareSlope)
            units.emplace_back(unit);
    }
    units.emplace_back("m");
    return units;
}

}  // namespace

void RasterFile::judgeHeights(const CellSample& sample) {
    const std::size_t count = sample.bands.size();
    const bool colour =
        (count > 2 && facts_.dataType == "Byte") || GDALGetRasterColorInterpretation(band(0)) == GCI_RedBand;
    if (colour) {
        judgePacking(sample);
    } else {
        const bool withAlpha = count == 2 && GDALGetRasterColorInterpretation(band(1)) == GCI_AlphaBand;
        facts_.meanings.assign(count, withAlpha ? "alpha" : "skip");
        facts_.meanings[0] = kHeightBand;
        facts_.noData = source_.noData ? source_.noData : judgeHeightNoData(taggedNoData(), sample, facts_.questions);
        heightScale_ = GDALGetRasterScale(band(0), nullptr);
        heightOffset_ = GDALGetRasterOffset(band(0), nullptr);
    }
    const bool unitIsStated = colour || judgeHeightUnit();
    surveyHeights();
    const bool userKnows = !source_.heightUnit.empty() && !isHeightPacking(source_.heightUnit);
    if (facts_.relief) judgeRelief(unitIsStated, userKnows);
}

void RasterFile::judgePacking(const CellSample& sample) {
    const auto& bands = sample.bands;
    if (bands.size() > 2)
        facts_.heightPacking =
            isHeightPacking(source_.heightUnit) ? source_.heightUnit : heightPackingOf(bands[0], bands[1], bands[2]);
    if (facts_.heightPacking.empty())
        throw Error(label(), "is a colour picture, not heights",
                    "give a photograph after --image; if heights are encoded in its colours, say --height-unit "
                    "terrain-rgb or terrarium");
    facts_.meanings.assign(bands.size(), kHeightBand);
    for (std::size_t index = 3; index < bands.size(); ++index) facts_.meanings[index] = index == 3 ? "alpha" : "skip";
    if (facts_.heightPacking != source_.heightUnit)
        facts_.questions.push_back(
            {Topic::HeightUnit, "its heights are encoded as colours", {kTerrainRgb, kTerrarium}, facts_.heightPacking});
}

bool RasterFile::judgeHeightUnit() {
    const std::string tagged = GDALGetRasterUnitType(band(0));
    const double across = facts_.crs && !facts_.crs->isGeographic() ? facts_.crs->metresPerUnit() : 1.0;
    const std::optional<double> said = metresPerUnit(source_.heightUnit);
    const std::optional<double> known = said ? said : metresPerUnit(tagged);
    facts_.heightUnit = known.value_or(declaredHeightUnit_.value_or(across));
    if (known || declaredHeightUnit_) return true;
    if (!tagged.empty())
        facts_.questions.push_back(
            {Topic::HeightUnit, "its heights are in '" + tagged + "', which is no known unit", {"m", "ft", "us-ft"}});
    else if (across != 1.0)
        facts_.questions.push_back(heightUnitAsAcross(across));
    return heightScale_ != 1.0;
}

void RasterFile::surveyHeights() {
    // Trees and masts stand on a surface model; nothing so thin stands on the ground.
    constexpr double kJumpOnGround = 30.0;
    constexpr double kJumpOnSurface = 120.0;
    const Vec2 cell = cellInMetres();
    const auto side = static_cast<int>(std::clamp(3.0 * kSlopeBaseline / cell.maxCoeff(), 96.0, 512.0));
    std::vector<Raster> patches;
    for (const PixelWindow& window : samplePatches(side))
        patches.push_back(read(window, window.columns, window.rows, {}));
    facts_.relief = reliefOf(patches, cell);
    if (!facts_.relief || (source_.noData && std::isnan(*source_.noData))) return;

    // A surface model may be given as the ground, but is then rough in many places.
    const double roughness = std::clamp(std::tan(facts_.relief->steepSlope), 1.0, kJumpOnSurface / kJumpOnGround);
    const double jump = source_.role == SourceRole::Dsm ? kJumpOnSurface : kJumpOnGround * roughness;
    const double middle = facts_.relief->middle;
    screen_ = {static_cast<float>(std::max(jump, 3.0 * cell.maxCoeff())),
               facts_.crs && facts_.crs->onEarth() && middle < kHighestOnEarth && middle > kLowestOnEarth};
    if (std::ranges::any_of(patches, [&](const Raster& patch) { return hasBlendedEdge(patch, *screen_); })) {
        screen_->rim = kFalseHeightReach;
        facts_.warnings.push_back(
            fmt::format("resampling has blended its no-data value into the heights beside it, so {} cells along that "
                        "edge are dropped",
                        screen_->rim));
    }
    for (Raster& patch : patches) {
        for (const std::size_t index : falseHeightsIn(patch, *screen_)) {
            patch.values[index] = NAN;
            ++facts_.falseHeightsSeen;
        }
    }
    if (facts_.falseHeightsSeen > 0) facts_.relief = reliefOf(patches, cell).value_or(*facts_.relief);
}

void RasterFile::judgeRelief(bool unitIsStated, bool userKnows) {
    constexpr double kShortestTellingBaseline = 4.0;
    const Relief& relief = *facts_.relief;
    const auto ask = [&](const Question& question) {
        std::erase_if(facts_.questions, [](const Question& other) { return other.topic == Topic::HeightUnit; });
        facts_.questions.push_back(question);
    };
    if (!unitIsStated) {
        const bool namedAsShading =
            lowerCase(std::filesystem::path(name_).filename().string()).find("shade") != std::string::npos;
        if (facts_.dataType == "Byte" && GDALGetRasterColorTable(band(0)) != nullptr)
            return ask(pictureQuestion("is a picture with a palette"));
        if (facts_.dataType == "Byte") return ask(pictureQuestion("looks like an 8-bit picture, such as a hillshade"));
        if (namedAsShading && relief.lowest >= 0.0 && relief.highest <= 255.0)
            return ask(pictureQuestion("looks like a hillshade"));
    }

    // Without a CRS the size of a cell is not known.
    const bool slopesTell = facts_.crs && facts_.T_crs_pixel && relief.baseline >= kShortestTellingBaseline;
    const double slope = slopesTell ? relief.usualSlope : 0.0;
    const bool onEarth = facts_.crs && facts_.crs->onEarth();
    const bool fineAndWhole = relief.wholeNumbers && cellInMetres().maxCoeff() <= 5.0 && !unitIsStated;
    const bool impossible = (onEarth && (relief.middle > kHighestOnEarth || relief.middle < kLowestOnEarth)) ||
                            slope > (fineAndWhole ? kDoubtfulSlopeInWholeNumbers : kImpossibleSlope);
    const std::string found =
        fmt::format("its heights run from {:.0f} to {:.0f} m and half of it is steeper than {:.0f} degrees",
                    relief.lowest, relief.highest, degrees(relief.usualSlope));
    if (impossible && !userKnows)
        ask({Topic::HeightUnit, found + ", which is implausible: it is in another unit, or is a picture",
             unitsThatFit(relief, onEarth)});
    else if (impossible || (slope > kRareSlope && source_.role == SourceRole::Dem))
        facts_.warnings.push_back(found + ", as hardly any ground is; check --height-unit");
}

}  // namespace cairn
