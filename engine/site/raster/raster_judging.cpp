#include <fmt/format.h>
#include <gdal.h>
#include <ogr_spatialref.h>

#include <numeric>
#include <sstream>

#include "engine/base/error.hpp"
#include "engine/base/statistics.hpp"
#include "engine/io/text.hpp"
#include "engine/site/manifest.hpp"
#include "engine/site/raster/packed_heights.hpp"
#include "engine/site/raster/raster_file.hpp"

// The part of RasterFile that works out, when a file is opened, how it is to be read.
namespace cairn {
namespace {

using Topic = Question::Topic;

constexpr int kMaxBands = 64;

/// For a world file that GDAL passes over, such as one with a byte-order mark.
bool readWorldFile(const std::filesystem::path& image, std::array<double, 6>& transform) {
    const std::string own = image.extension().string();
    const std::string shortened = own.size() < 3 ? own : own.substr(0, 2) + own.back();
    for (const std::string& extension : {shortened + "w", own + "w", std::string(".wld")}) {
        const std::filesystem::path path = std::filesystem::path(image).replace_extension(extension);
        if (!std::filesystem::is_regular_file(path)) continue;
        std::vector<double> numbers;
        std::istringstream words(readText(path));
        for (std::string word; words >> word;) {
            std::ranges::replace(word, ',', '.');
            numbers.push_back(parseNumber(word).value_or(NAN));
        }
        if (numbers.size() != transform.size() || !std::isfinite(std::reduce(numbers.begin(), numbers.end())))
            throw Error(path.string(), "is not a world file of six numbers", "export it again");
        // It names the centre of the first cell.
        transform = {numbers[4] - (numbers[0] + numbers[2]) / 2.0, numbers[0], numbers[2],
                     numbers[5] - (numbers[1] + numbers[3]) / 2.0, numbers[1], numbers[3]};
        return true;
    }
    return false;
}

std::optional<Eigen::Affine2d> placeOf(GDALDatasetH dataset, const std::filesystem::path& path) {
    std::array<double, 6> t{};
    if (GDALGetGeoTransform(dataset, t.data()) != CE_None &&
        GDALGCPsToGeoTransform(GDALGetGCPCount(dataset), GDALGetGCPs(dataset), t.data(), FALSE) == 0 &&
        !readWorldFile(path, t))
        return std::nullopt;
    Eigen::Affine2d T_crs_pixel = Eigen::Affine2d::Identity();
    T_crs_pixel.affine() << t[1], t[2], t[0], t[4], t[5], t[3];
    if (!T_crs_pixel.matrix().allFinite() || T_crs_pixel.linear().determinant() == 0.0) return std::nullopt;
    return T_crs_pixel;
}

/// Some writers keep a code only as the name of a CRS that has lost its datum.
std::string codeInNameOf(const OGRSpatialReference& declared) {
    const std::string name = declared.GetName() != nullptr ? declared.GetName() : "";
    OGRSpatialReference named;
    const bool isCode = declared.GetAuthorityCode(nullptr) == nullptr && name.starts_with("EPSG:") &&
                        named.SetFromUserInput(name.c_str()) == OGRERR_NONE;
    return isCode ? name : "";
}

std::string verticalDatumOf(GDALDatasetH dataset, const OGRSpatialReference& declared, const std::string& format) {
    if (const char* name = declared.IsCompound() != 0 ? declared.GetAttrValue("VERT_DATUM") : nullptr)
        return name == kUnknownDatum ? "" : name;
    if (!declared.IsEmpty() && declared.IsCompound() == 0 && declared.GetAxesCount() == 3) return "ellipsoid";
    if (const char* name = GDALGetMetadataItem(dataset, "DTED_VerticalDatum", nullptr))
        return EQUAL(name, "E96") ? "EGM96 geoid" : "mean sea level";
    return format == "SRTMHGT" ? "EGM96 geoid" : "";
}

bool isPicture(const std::string& meaning) {
    return meaning != "alpha" && meaning != "skip";
}

bool liesOnTheGlobe(const Crs& crs, const Bounds& bounds) {
    if (crs.isGeographic()) return std::abs(bounds.centre().y()) <= 100.0 && std::abs(bounds.centre().x()) <= 400.0;
    return !crs.onEarth() || crs.toLatLon(bounds.centre());
}

}  // namespace

/// The whole of a small file; of a large one, patches spread from edge to edge, so that little has to be decoded.
std::vector<PixelWindow> RasterFile::samplePatches(int side) const {
    constexpr int kPatches = 4;
    const int columns = facts_.columns;
    const int rows = facts_.rows;
    const int width = std::min(columns, side);
    const int height = std::min(rows, side);
    if (std::int64_t{columns} * rows <= 1024 * 1024) return {{0, 0, columns, rows}};
    std::vector<PixelWindow> patches;
    const auto start = [](int room, int patch) {
        return static_cast<int>(std::int64_t{room} * patch / (kPatches - 1));
    };
    for (int down = 0; down < kPatches; ++down)
        for (int across = 0; across < kPatches; ++across)
            patches.push_back({start(columns - width, across), start(rows - height, down), width, height});
    return patches;
}

CellSample RasterFile::takeSample() {
    const int count = GDALGetRasterCount(dataset());
    if (count > kMaxBands)
        throw Error(source_.path.string(), fmt::format("has {} bands, over the limit of {}", count, kMaxBands),
                    "extract those that you need with gdal_translate -b");
    std::vector<int> indices(static_cast<std::size_t>(count));
    std::iota(indices.begin(), indices.end(), 0);
    CellSample sample;
    sample.bands.resize(indices.size());

    const auto take = [&](const PixelWindow& window) {
        Raster cells({.columns = std::min(window.columns, 384), .rows = std::min(window.rows, 384)}, count);
        readBands(window, indices, cells);
        const auto atEdge = [](int i, int thinned, int start, int length, int whole) {
            return (i == 0 && start == 0) || (i == thinned - 1 && start + length == whole);
        };
        for (int row = 0; row < cells.grid.rows; ++row) {
            for (int column = 0; column < cells.grid.columns; ++column) {
                const bool onBorder = atEdge(row, cells.grid.rows, window.top, window.rows, facts_.rows) ||
                                      atEdge(column, cells.grid.columns, window.left, window.columns, facts_.columns);
                sample.onBorder.push_back(onBorder);
                for (const int index : indices)
                    sample.bands[static_cast<std::size_t>(index)].push_back(cells.at(column, row, index));
            }
        }
    };
    // A stretch needs the brightest part, which patches might miss.
    if (isImage() && facts_.dataType != "Byte")
        take({0, 0, facts_.columns, facts_.rows});
    else
        for (const PixelWindow& patch : samplePatches(96)) take(patch);
    return sample;
}

std::optional<double> RasterFile::taggedNoData() {
    int tagged = 0;
    const double value = GDALGetRasterNoDataValue(band(0), &tagged);
    int clamped = 0;
    int rounded = 0;
    GDALAdjustValueToDataType(GDALGetRasterDataType(band(0)), value, &clamped, &rounded);
    if (tagged == 0 || (facts_.dataType == "Byte" && (std::isnan(value) || clamped != 0))) return std::nullopt;
    return value;
}

void RasterFile::judgePlace() {
    facts_.T_crs_pixel = placeOf(dataset(), source_.path);
    const std::string wkt = declaredWkt(dataset_, source_.path);
    OGRSpatialReference declared;
    if (!wkt.empty()) declared.importFromWkt(wkt.c_str());
    facts_.verticalDatum = verticalDatumOf(dataset(), declared, facts_.format);
    const std::vector<MapOrigin>& origins = facts_.origins;
    if (facts_.verticalDatum.empty() && !origins.empty() &&
        std::ranges::count(origins, origins[0].verticalDatum, &MapOrigin::verticalDatum) == std::ssize(origins))
        facts_.verticalDatum = origins[0].verticalDatum;
    if (declared.IsCompound() != 0) declaredHeightUnit_ = declared.GetTargetLinearUnits("VERT_CS");

    const std::string code = wkt.empty() ? "" : codeInNameOf(declared);
    if (!source_.crs.empty() && (wkt.empty() || source_.overrideCrs)) {
        facts_.crs = Crs::fromUserInput(source_.crs);
    } else if (!code.empty()) {
        facts_.crs = Crs::fromUserInput(code);
        facts_.questions.push_back({Topic::Crs, "its CRS is only named after a code", {code}, code});
    } else if (!wkt.empty()) {
        facts_.crs = Crs::fromUserInput(wkt);
    } else {
        facts_.questions.push_back({Topic::Crs, "it declares no CRS"});
    }
    if (facts_.crs && facts_.T_crs_pixel && !liesOnTheGlobe(*facts_.crs, bounds()))
        facts_.questions.push_back(
            {Topic::Crs, fmt::format("its coordinates, around {:.0f}, {:.0f}, cannot be in {}", bounds().centre().x(),
                                     bounds().centre().y(), facts_.crs->name())});
}

void RasterFile::judgeImage(const CellSample& sample) {
    std::vector<BandTag> tags;
    for (int index = 0; index < std::ssize(sample.bands); ++index)
        tags.push_back({GDALGetDescription(band(index)),
                        GDALGetColorInterpretationName(GDALGetRasterColorInterpretation(band(index)))});

    if (!source_.bands.empty()) {
        facts_.meanings = source_.bands;
        if (source_.bands.size() != tags.size() || bands().empty())
            throw UsageError(
                source_.path.string(),
                fmt::format("has {} bands, which '{}' does not describe", tags.size(), fmt::join(source_.bands, ",")),
                "give --bands one word a band, with a picture among them");
    } else if (GDALColorTableH table = GDALGetRasterColorTable(band(0))) {
        for (int index = 0; index < GDALGetColorEntryCount(table); ++index) {
            const GDALColorEntry& entry = *GDALGetColorEntry(table, index);
            const float clear = entry.c4 == 0 ? std::numeric_limits<float>::quiet_NaN() : 0.0F;
            palette_.push_back({static_cast<float>(entry.c1) + clear, static_cast<float>(entry.c2) + clear,
                                static_cast<float>(entry.c3) + clear});
        }
        facts_.meanings = {"palette"};
    } else {
        facts_.meanings = judgeBands(tags, sample, facts_.questions);
        const std::string packing =
            tags.size() > 2 ? heightPackingOf(sample.bands[0], sample.bands[1], sample.bands[2]) : "";
        if (!packing.empty())
            facts_.warnings.push_back("it looks like heights that are encoded as " + packing + "; give it after --dem");
    }

    std::vector<int> colours;
    for (std::size_t index = 0; index < facts_.meanings.size(); ++index)
        if (isPicture(facts_.meanings[index])) colours.push_back(static_cast<int>(index));
    const bool masked = hasMask_ || std::ranges::count(facts_.meanings, "alpha") > 0;
    if (source_.noData || isPaletted())
        facts_.noData = source_.noData ? source_.noData : taggedNoData();
    else
        facts_.noData = judgeImageNoData(taggedNoData(), masked, colours, sample, facts_.questions);
    if (facts_.dataType != "Byte" && !isPaletted()) judgeStretches(sample);
}

void RasterFile::judgeStretches(const CellSample& sample) {
    std::array<std::vector<float>, 2> values;
    for (std::size_t index = 0; index < sample.bands.size(); ++index) {
        const std::string& meaning = facts_.meanings[index];
        if (!isPicture(meaning)) continue;
        std::ranges::copy_if(sample.bands[index], std::back_inserter(values[meaning == "nir" ? 1 : 0]),
                             [&](float value) { return std::abs(value) < 1e30F && facts_.noData != value; });
    }
    for (std::size_t kind = 0; kind < values.size(); ++kind) {
        if (values[kind].empty()) continue;
        // Black stays at zero where it can, so that the ratios of the bands are kept.
        const ContrastStretch found{std::min(0.0F, quantile(values[kind], 0.001)), quantile(values[kind], 0.999)};
        const bool holdsBytes = std::ranges::all_of(
            values[kind], [](float value) { return value >= 0.0F && value <= 255.0F && value == std::round(value); });
        if (!holdsBytes && found.white > found.black) stretches[kind] = found;
    }
}

}  // namespace cairn
