#include "engine/site/manifest.hpp"

#include <fmt/format.h>

#include "engine/io/json.hpp"
#include "engine/io/text.hpp"
#include "engine/io/utf8.hpp"
#include "engine/site/build.hpp"
#include "engine/site/sha256.hpp"

namespace cairn {
namespace {

using Json = nlohmann::json;

constexpr std::size_t kMaxBands = 64;
constexpr double kFarthest = 1e9;
constexpr double kFinestCell = 1e-4;

void require(bool condition, const std::string& complaint) {
    if (!condition) throw std::invalid_argument(complaint);
}

Json toJson(const StoredFile& file) {
    return {{"file", file.name}, {"sha256", file.sha256}, {"bytes", file.bytes}};
}

Json toJson(const Placement& placement) {
    const Grid& grid = placement.grid;
    Json json = toJson(placement.file);
    json["west"] = grid.west;
    json["north"] = grid.north;
    json["cell"] = grid.cell;
    json["columns"] = grid.columns;
    json["rows"] = grid.rows;
    json["offset"] = {placement.offset.x(), placement.offset.y(), placement.offset.z()};
    if (placement.registrationSigma) json["registration_sigma"] = *placement.registrationSigma;
    return json;
}

Json toJson(const LayerRecord& layer, bool withProvenance) {
    Json json = toJson(layer.placement);
    json["bands"] = layer.spec.bands;
    json["storage"] = layer.spec.storage == Storage::Byte ? "byte" : "float";
    if (!layer.spec.follows.empty()) json["follows"] = layer.spec.follows;
    if (!withProvenance) return json;
    json["sources"] = json["history"] = Json::array();
    for (const SourceRecord& source : layer.spec.sources) {
        json["sources"].push_back({{"path", source.path}, {"sha256", source.sha256}});
        if (!source.answers.empty()) json["sources"].back()["answers"] = source.answers;
    }
    for (const AlignmentStep& step : layer.history)
        json["history"].push_back({{"reason", step.reason}, {"before", toJson(step.before)}});
    return json;
}

std::string textOf(const Manifest& manifest, bool withProvenance) {
    const Bounds& bounds = manifest.bounds;
    Json json{{"format", "cairn-site"},
              {"version", kSiteFormatVersion},
              {"crs", manifest.crs},
              {"bounds", {bounds.west, bounds.south, bounds.east, bounds.north}},
              {"vertical_datum", manifest.verticalDatum}};
    json["layers"] = json["attachments"] = Json::object();
    for (const auto& [name, layer] : manifest.layers) json["layers"][name] = toJson(layer, withProvenance);
    for (const auto& [name, file] : manifest.attachments) json["attachments"][name] = toJson(file);
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

bool isPossible(const Bounds& bounds) {
    return !bounds.empty() && std::max({-bounds.west, -bounds.south, bounds.east, bounds.north}) < kFarthest;
}

StoredFile fileFrom(const Json& json) {
    StoredFile file{json.at("file"), json.at("sha256"), wholeNumber<std::uint64_t>(json.at("bytes"))};
    const std::filesystem::path name = file.name;
    const bool inside = name.parent_path() == "layers" || name.parent_path() == "attachments";
    require(inside && name.has_filename() && name.filename() != ".." && plainText(file.name) == file.name,
            "'" + printable(file.name) + "' lies outside the site");
    return file;
}

Placement placementFrom(const Json& json) {
    const Json& offset = json.at("offset");
    Placement placement{fileFrom(json),
                        {json.at("west"), json.at("north"), json.at("cell"), wholeNumber<int>(json.at("columns")),
                         wholeNumber<int>(json.at("rows"))},
                        {offset.at(0).get<double>(), offset.at(1).get<double>(), offset.at(2).get<double>()}};
    if (json.contains("registration_sigma")) placement.registrationSigma = json["registration_sigma"].get<double>();
    const Grid& grid = placement.grid;
    require(grid.cell >= kFinestCell && std::min(grid.columns, grid.rows) > 0 &&
                std::max(grid.columns, grid.rows) <= kMaxLayerSide && isPossible(grid.bounds()),
            "a layer's grid is impossible");
    require(placement.offset.norm() < kFarthest && placement.registrationSigma.value_or(0.0) >= 0.0,
            "a layer's alignment is impossible");
    return placement;
}

LayerRecord layerFrom(const std::string& name, const Json& json) {
    LayerRecord layer{{name, json.at("bands"), json.at("storage") == "byte" ? Storage::Byte : Storage::Float},
                      placementFrom(json)};
    require(!layer.spec.bands.empty() && layer.spec.bands.size() <= kMaxBands, "a layer's bands are impossible");
    layer.spec.follows = json.value("follows", "");
    for (const Json& source : json.at("sources"))
        layer.spec.sources.push_back(
            {source.at("path"), source.at("sha256"), source.value("answers", SourceRecord().answers)});
    for (const Json& step : json.at("history"))
        layer.history.push_back({step.at("reason"), placementFrom(step.at("before"))});
    return layer;
}

Manifest manifestFrom(const Json& json) {
    const Json& box = json.at("bounds");
    Manifest manifest{json.at("crs"), {box.at(0), box.at(1), box.at(2), box.at(3)}, json.at("vertical_datum")};
    require(isPossible(manifest.bounds), "its bounds are impossible");
    require(manifest.crs.ends_with(']'), "its CRS is not WKT");  // other text could be taken for the name of a file
    for (const auto& [name, layer] : json.at("layers").items()) manifest.layers[name] = layerFrom(name, layer);
    for (const auto& [name, file] : json.at("attachments").items()) manifest.attachments[name] = fileFrom(file);
    return manifest;
}

}  // namespace

Manifest Manifest::parse(const std::string& text, const std::string& site) {
    const auto damaged = [&](const std::string& why) {
        return Error(site, "its site.json is damaged (" + why + ")", "restore it from a copy, or build the site again");
    };
    try {
        const Json json = parseJson(text);
        require(json.at("format") == "cairn-site", "it is not a Cairn site's");
        if (const int version = wholeNumber<int>(json.at("version")); version > kSiteFormatVersion)
            throw Error(site,
                        fmt::format("has format version {}, and this Cairn reads {}", version, kSiteFormatVersion),
                        "use a newer Cairn");
        return manifestFrom(json);
    } catch (const Json::exception& error) {
        throw damaged(complaintOf(error));
    } catch (const std::invalid_argument& error) {
        throw damaged(error.what());
    }
}

std::string Manifest::text() const {
    return textOf(*this, true);
}

std::string Manifest::checksum() const {
    return sha256Of(textOf(*this, false));
}

std::map<std::string, StoredFile> Manifest::files() const {
    std::map<std::string, StoredFile> all;
    for (const auto& [name, record] : layers) {
        all[record.placement.file.name] = record.placement.file;
        for (const AlignmentStep& step : record.history) all[step.before.file.name] = step.before.file;
    }
    for (const auto& [name, file] : attachments) all[file.name] = file;
    return all;
}

const LayerRecord& Manifest::layer(const std::string& name, const std::string& site) const {
    if (const auto found = layers.find(name); found != layers.end()) return found->second;
    std::vector<std::string> names;
    for (const auto& entry : layers) names.push_back(entry.first);
    throw Error(site, "has no layer '" + name + "'",
                names.empty() ? "build it with a map" : fmt::format("choose one of {}", fmt::join(names, ", ")));
}

}  // namespace cairn
