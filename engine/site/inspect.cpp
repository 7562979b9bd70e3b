#include "engine/site/inspect.hpp"

#include <fmt/format.h>
#include <gdal.h>

#include <nlohmann/json.hpp>

#include "engine/base/files.hpp"
#include "engine/site/cloud/cloud_import.hpp"
#include "engine/site/describe.hpp"
#include "engine/site/raster/raster_file.hpp"
#include "engine/site/site_state.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

constexpr int kPreviewSide = 512;

std::string unitOf(const std::optional<Crs>& crs) {
    if (!crs) return {};
    if (crs->isGeographic()) return "degree";
    const std::string name = heightUnitName(crs->metresPerUnit());
    const std::map<std::string, std::string> longNames{{"m", "metre"}, {"ft", "foot"}, {"us-ft", "US survey foot"}};
    return longNames.contains(name) ? longNames.at(name) : name;
}

MapFileInfo inspectRaster(const SourceFile& source) {
    RasterFile file(source);
    const RasterFile::Facts& facts = file.facts();
    MapFileInfo info;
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
    if (!file.isImage()) info.heightUnit = heightUnitName(facts.heightUnit);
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
CloudSummary summariseAndAsk(const SourceFile& source, std::vector<Question>& questions, const Progress& progress) {
    Progress quiet = progress;
    quiet.onNote = {};
    try {
        return CloudSource::open(source.path, {source.crs, source.overrideCrs, {}}, quiet).summary;
    } catch (const Error& error) {
        const std::string message = std::string(error.what()).substr(source.path.string().size());
        if (message.find("--source-crs") == std::string::npos) throw;
        const std::string cause = message.substr(2, message.rfind(';') - 2);
        questions.push_back({Question::Topic::Crs, cause.starts_with("declares") ? "it " + cause : cause});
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
    const CloudSummary summary = summariseAndAsk(source, info.questions, progress);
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
    if (tryOpenRaster(path)) return MapFileKind::Raster;
    if (!fs::is_directory(path) && isCloudFile(path)) return MapFileKind::Cloud;
    // One that starts like a raster is a damaged raster. Any table of numbers starts like GDAL's XYZ.
    GDALDriverH driver = GDALIdentifyDriverEx(path.c_str(), GDAL_OF_RASTER, nullptr, nullptr);
    const bool damaged = driver != nullptr && std::string_view(GDALGetDriverShortName(driver)) != "XYZ";
    return damaged ? std::optional(MapFileKind::Raster) : std::nullopt;
}

SourceRole likelyRole(const fs::path& path) {
    if (mapFileKind(path) == MapFileKind::Cloud) return SourceRole::Cloud;
    return RasterFile::likelyRole(path).value_or(SourceRole::Image);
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
    for (const auto& [number, count] : info.pointsOfClass) json["classes"][std::to_string(number)] = count;
    if (!info.heightUnit.empty()) json["height_unit"] = info.heightUnit;
    if (!info.heightUnit.empty() || info.kind == MapFileKind::Site) json["vertical_datum"] = info.verticalDatum;
    json["questions"] = Json::array();
    for (const Question& question : info.questions) json["questions"].push_back(toJson(question));
    json["crs_wkt"] = info.crs ? Json(info.crs->wkt()) : Json();
    return json;
}

}  // namespace cairn
