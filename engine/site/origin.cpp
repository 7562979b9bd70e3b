#include "engine/site/origin.hpp"

#include <fmt/format.h>
#include <gdal.h>

#include "engine/base/staging.hpp"
#include "engine/io/json.hpp"
#include "engine/io/utf8.hpp"
#include "engine/site/site_editor.hpp"

namespace cairn {
namespace {

using Json = nlohmann::ordered_json;

constexpr const char* kTag = "CAIRN_ORIGINS";
constexpr const char* kCopyrightTag = "TIFFTAG_COPYRIGHT";

constexpr std::array<std::pair<const char*, std::string MapOrigin::*>, 7> kTexts{
    {{"layer", &MapOrigin::layer},
     {"source", &MapOrigin::source},
     {"date", &MapOrigin::date},
     {"fetched", &MapOrigin::fetched},
     {"licence", &MapOrigin::licence},
     {"credit", &MapOrigin::credit},
     {"vertical_datum", &MapOrigin::verticalDatum}}};

std::string textOf(const std::vector<MapOrigin>& origins) {
    return Json{{"version", 1}, {"origins", toJson(origins)}}.dump(-1, ' ', true, Json::error_handler_t::replace);
}

/// A damaged record is no reason to refuse the map.
std::vector<MapOrigin> originsIn(const std::string& text) {
    std::vector<MapOrigin> origins;
    try {
        const nlohmann::json all = parseJson(text);
        for (const nlohmann::json& json : all.at("origins")) {
            MapOrigin origin{.source = {}, .resolution = json.value("resolution", 0.0)};
            for (const auto& [key, member] : kTexts) origin.*member = plainText(json.value(key, ""));
            origins.push_back(origin);
        }
    } catch (const nlohmann::json::exception&) {
        return {};
    }
    return origins;
}

}  // namespace

std::string MapOrigin::text() const {
    std::vector<std::string> parts{source, date, resolution > 0.0 ? fmt::format("{:.3g} m", resolution) : "", licence,
                                   credit};
    std::erase(parts, "");
    return fmt::format("{}", fmt::join(parts, "; "));
}

std::vector<MapOrigin> originsOf(const Dataset& raster) {
    if (const char* text = GDALGetMetadataItem(raster.get(), kTag, nullptr)) return originsIn(text);
    const char* notice = GDALGetMetadataItem(raster.get(), kCopyrightTag, nullptr);
    if (notice == nullptr || *notice == '\0') return {};
    return {{.source = {}, .credit = plainText(notice)}};
}

void tagWithOrigins(const std::filesystem::path& geoTiff, const std::vector<MapOrigin>& origins) {
    std::vector<std::string> notices;
    for (const MapOrigin& origin : origins) notices.push_back(origin.text());
    CPLErrorReset();
    Dataset dataset(GDALOpen(geoTiff.c_str(), GA_Update));
    if (dataset) {
        GDALSetMetadataItem(dataset.get(), kTag, textOf(origins).c_str(), nullptr);
        GDALSetMetadataItem(dataset.get(), kCopyrightTag, fmt::format("{}", fmt::join(notices, ". ")).c_str(), nullptr);
        dataset.reset();
    }
    if (CPLGetLastErrorType() >= CE_Failure)
        throw Error(withoutStaging(geoTiff).string(), "cannot be written (" + gdalComplaint() + ")",
                    "free some disk space");
}

std::vector<MapOrigin> originsOf(const Site& site) {
    try {
        return originsIn(site.attachment(kOriginsAttachment).value_or(""));
    } catch (const Error&) {
        return {};  // `map verify` tells of the damage
    }
}

void keepOrigins(SiteEditor& editor, const std::vector<MapOrigin>& origins) {
    if (!origins.empty()) editor.putAttachment(kOriginsAttachment, textOf(origins));
}

Json toJson(const std::vector<MapOrigin>& origins) {
    Json list = Json::array();
    for (const MapOrigin& origin : origins) {
        Json json = Json::object();
        for (const auto& [key, member] : kTexts)
            if (!(origin.*member).empty()) json[key] = origin.*member;
        if (origin.resolution > 0.0) json["resolution"] = origin.resolution;
        list.push_back(json);
    }
    return list;
}

}  // namespace cairn
