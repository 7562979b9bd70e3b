#include "engine/site/inspect.hpp"

#include <fmt/format.h>
#include <gdal.h>

#include <nlohmann/json.hpp>

#include "engine/base/files.hpp"
#include "engine/site/cloud/cloud_import.hpp"
#include "engine/site/describe.hpp"
#include "engine/site/raster/archive.hpp"
#include "engine/site/raster/raster_file.hpp"
#include "engine/site/site_state.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

constexpr int kPreviewSide = 512;

double toHundredths(double value) {
    return std::round(value * 100.0) / 100.0;
}

std::string unitOf(const std::optional<Crs>& crs) {
    if (!crs) return {};
    if (crs->isGeographic()) return "degree";
    const std::string name = heightUnitName(crs->metresPerUnit());
    const std::map<std::string, std::string> longNames{{"m", "metre"}, {"ft", "foot"}, {"us-ft", "US survey foot"}};
    return longNames.contains(name) ? longNames.at(name) : name;
}

MapFileInfo inspectRaster(const SourceFile& source) {
    const std::vector<std::string> rasters = rastersOf(source);
    RasterFile file(source, rasters.front());
    const RasterFile::Facts& facts = file.facts();
    MapFileInfo info;
    info.warnings = facts.warnings;
    if (rasters.size() > 1)
        info.warnings.push_back(fmt::format("it holds {} rasters, of which this is {}", rasters.size(), file.label()));
    if (facts.falseHeightsSeen > 0)
        info.warnings.push_back(
            fmt::format("at least {} cells are spikes, pits or blends that no ground has, and become no data",
                        facts.falseHeightsSeen));
    info.origins = facts.origins;
    if (facts.relief) {
        info.heightRange = {toHundredths(facts.relief->lowest), toHundredths(facts.relief->highest)};
        info.slopes = {facts.relief->usualSlope, facts.relief->steepSlope};
    }
    info.format = facts.format;
    info.crs = facts.crs;
    info.bounds = file.bounds();
    info.questions = facts.questions;
    info.columns = facts.columns;
    info.rows = facts.rows;
    if (facts.T_crs_pixel) info.cell = facts.T_crs_pixel->linear().colwise().norm();
    info.dataType = facts.dataType;
    info.bands = facts.meanings;
    if (facts.noData && !std::isnan(*facts.noData)) info.noData = facts.noData;
    if (!file.isImage())
        info.heightUnit = facts.heightPacking.empty() ? heightUnitName(facts.heightUnit) : facts.heightPacking;
    if (!facts.verticalDatum.empty()) info.verticalDatum = facts.verticalDatum;

    const int step = (std::max(facts.columns, facts.rows) - 1) / kPreviewSide + 1;
    info.previewBands = file.bands();
    info.preview = file.read({0, 0, facts.columns, facts.rows}, std::max(1, facts.columns / step),
                             std::max(1, facts.rows / step), info.previewBands);
    return info;
}

MapFileInfo inspectSite(const fs::path& path) {
    const Site site = Site::open(path);
    MapFileInfo info;
    info.kind = MapFileKind::Site;
    info.format = fs::is_directory(path) ? "Cairn site" : "packed Cairn site";
    info.crs = site.crs();
    info.unit = unitOf(info.crs);
    info.bounds = site.bounds();
    info.verticalDatum = site.verticalDatum();
    return info;
}

/// Puts the import's own objection to a cloud's CRS as a question.
CloudSummary summariseAndAsk(const SourceFile& source, MapFileInfo& info, const Progress& progress) {
    Progress quiet = progress;
    quiet.onNote = {};
    try {
        const CloudOverrides said{source.crs, source.overrideCrs, metresPerUnit(source.heightUnit)};
        const CloudSource cloud = CloudSource::open(source.path, said, quiet);
        if (cloud.strays > 0) info.warnings.push_back(cloud.straysText());
        return cloud.summary;
    } catch (const Error& error) {
        const std::string message = std::string(error.what()).substr(source.path.string().size());
        const bool ofUnit = message.find("--height-unit") != std::string::npos;
        if (!ofUnit && message.find("--source-crs") == std::string::npos) throw;
        const std::string cause = message.substr(2, message.rfind(';') - 2);
        if (ofUnit)
            info.questions.push_back({Question::Topic::HeightUnit, cause, {"cm", "mm", "dm", "ft", "m"}});
        else
            info.questions.push_back({Question::Topic::Crs, cause.starts_with("declares") ? "it " + cause : cause});
    }
    return summariseCloud(source.path, progress);
}

/// Where the points lie, brighter where they are denser.
Raster footprintOf(const CloudSummary& summary) {
    const double cell = std::max(std::max(summary.bounds.width(), summary.bounds.height()) / 48.0, 1e-7);
    Raster picture(Grid::covering(summary.bounds.grown(cell), cell));
    for (const Vec2& place : summary.sample) {
        const Eigen::Vector2i pixel = picture.grid.pixelOf(place).array().round().cast<int>();
        if (!picture.grid.contains(pixel.x(), pixel.y())) continue;
        float& level = picture.at(pixel.x(), pixel.y());
        level = std::isnan(level) ? 120.0F : level + (255.0F - level) / 6.0F;
    }
    return picture;
}

MapFileInfo inspectCloud(const SourceFile& source, const Progress& progress) {
    MapFileInfo info;
    const CloudSummary summary = summariseAndAsk(source, info, progress);
    const CloudHeader& header = summary.header;
    info.kind = MapFileKind::Cloud;
    info.format = header.format;
    const std::string crs = header.crs.empty() || (source.overrideCrs && !source.crs.empty()) ? source.crs : header.crs;
    if (!crs.empty()) info.crs = Crs::fromUserInput(crs);
    info.bounds = summary.bounds;
    info.points = summary.points;
    for (int number = 0; const std::uint64_t count : summary.pointsOfClass) {
        if (count > 0) info.pointsOfClass[number] = count;
        ++number;
    }
    info.heightRange = {summary.lowest, summary.highest};
    if (!header.verticalDatum.empty()) info.verticalDatum = header.verticalDatum;

    const double across = info.crs && !info.crs->isGeographic() ? info.crs->metresPerUnit() : 1.0;
    info.heightUnit =
        !source.heightUnit.empty() ? source.heightUnit : heightUnitName(header.heightUnit.value_or(across));
    if (source.heightUnit.empty() && !header.heightUnit && across != 1.0)
        info.questions.push_back(heightUnitAsAcross(across));
    info.preview = footprintOf(summary);
    info.previewBands = {"grey"};
    return info;
}

Json toJson(const Question& question) {
    return {{"flag", question.flag()},
            {"text", question.text},
            {"choices", question.choices},
            {"assumed", question.assumed ? Json(*question.assumed) : Json()}};
}

}  // namespace

std::optional<MapFileKind> mapFileKind(const fs::path& path) {
    requireReadable(path);
    if (isSite(path)) return MapFileKind::Site;
    if (tryOpenRaster(path) || !rastersInArchive(path).empty()) return MapFileKind::Raster;
    if (!fs::is_directory(path) && isCloudFile(path)) return MapFileKind::Cloud;
    // One that starts like a raster is a damaged raster. Any table of numbers starts like GDAL's XYZ.
    GDALDriverH driver = GDALIdentifyDriverEx(path.c_str(), GDAL_OF_RASTER, nullptr, nullptr);
    const bool damaged = driver != nullptr && std::string_view(GDALGetDriverShortName(driver)) != "XYZ";
    return damaged ? std::optional(MapFileKind::Raster) : std::nullopt;
}

SourceRole likelyRole(const fs::path& path) {
    if (mapFileKind(path) == MapFileKind::Cloud) return SourceRole::Cloud;
    const std::vector<std::string> members = rastersInArchive(path);
    return RasterFile::likelyRole(members.empty() ? path : fs::path(members.front())).value_or(SourceRole::Image);
}

MapFileInfo inspectMapFile(const fs::path& path) {
    return inspectMapFile(SourceFile{path, likelyRole(path)});
}

MapFileInfo inspectMapFile(const SourceFile& source, const Progress& progress) {
    if (isSite(source.path)) return inspectSite(source.path);
    progress.step("Reading", 0.0);
    MapFileInfo info = source.role == SourceRole::Cloud ? inspectCloud(source, progress) : inspectRaster(source);
    info.unit = unitOf(info.crs);
    info.likelyRole = source.role;
    progress.step("Reading", 1.0);
    return info;
}

std::vector<double> rawValuesAt(const SourceFile& source, const Vec2& place) {
    RasterFile file(source);
    const RasterFile::Facts& facts = file.facts();
    const Vec2 pixel = facts.T_crs_pixel ? facts.T_crs_pixel->inverse() * place : place;
    if (!(pixel.minCoeff() >= 0.0 && pixel.x() < facts.columns && pixel.y() < facts.rows))
        throw Error(source.path.string(), fmt::format("{}, {} lies outside it", place.x(), place.y()),
                    "give x and y in the file's own CRS");
    return file.rawCell(static_cast<int>(pixel.x()), static_cast<int>(pixel.y()));
}

Json toJson(const MapFileInfo& info) {
    Json json{{"format", info.format},
              {"crs", info.crs ? Json(info.crs->name()) : Json()},
              {"unit", info.crs ? Json(info.unit) : Json()},
              {"bounds", toJson(info.bounds)}};
    if (info.kind == MapFileKind::Cloud) json["points"] = info.points;
    if (info.kind == MapFileKind::Raster) {
        json["columns"] = info.columns;
        json["rows"] = info.rows;
        json["cell"] = {info.cell.x(), info.cell.y()};
        json["data_type"] = info.dataType;
        json["bands"] = info.bands;
        json["nodata"] = info.noData ? Json(*info.noData) : Json();
    }
    if (info.heightRange) json["height_range"] = *info.heightRange;
    if (info.slopes)
        json["slope_deg"] = {{"median", toHundredths(degrees((*info.slopes)[0]))},
                             {"p99", toHundredths(degrees((*info.slopes)[1]))}};
    if (!info.origins.empty()) json["origins"] = toJson(info.origins);
    for (const auto& [number, count] : info.pointsOfClass) json["classes"][std::to_string(number)] = count;
    if (!info.heightUnit.empty()) json["height_unit"] = info.heightUnit;
    if (!info.heightUnit.empty() || info.kind == MapFileKind::Site) json["vertical_datum"] = info.verticalDatum;
    json["questions"] = Json::array();
    for (const Question& question : info.questions) json["questions"].push_back(toJson(question));
    json["warnings"] = info.warnings;
    json["crs_wkt"] = info.crs ? Json(info.crs->wkt()) : Json();
    return json;
}

}  // namespace cairn
