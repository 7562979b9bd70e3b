#include "engine/site/fetch/map_service.hpp"

#include <map>
#include <sstream>

#include "engine/io/text.hpp"
#include "engine/io/yaml_section.hpp"
#include "engine/site/fetch/address.hpp"
#include "engine/site/raster/packed_heights.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;
using Protocol = MapService::Protocol;

Protocol protocolOf(const std::string& address) {
    const std::string lower = lowerCase(address);
    const auto has = [&](const char* part) { return lower.find(part) != std::string::npos; };
    const std::string path = fetch::pathOf(address);
    const std::string service = lowerCase(fetch::parameterOf(address, "service"));
    if (has("{z}") || has("{quadkey}")) return Protocol::Xyz;
    if (has("{bbox}")) return Protocol::BoxTemplate;
    if (has("{lat}")) return Protocol::CogByDegree;
    if (service == "wmts" || path.ends_with("capabilities.xml")) return Protocol::Wmts;
    if (service == "wcs" || has("coverageid=") || has("coverage=")) return Protocol::Wcs;
    if (service == "wms" || has("layers=")) return Protocol::Wms;
    return path.ends_with(".tif") || path.ends_with(".tiff") ? Protocol::Cog : Protocol::Stac;
}

std::vector<Vec2> outlineIn(const YamlSection& entry) {
    std::string text = entry.text("outline");
    std::ranges::replace(text, ',', ' ');
    std::vector<double> numbers;
    std::istringstream words(text);
    for (std::string word; words >> word;) numbers.push_back(parseNumber(word).value_or(NAN));
    std::vector<Vec2> outline;
    for (std::size_t i = 0; i + 1 < numbers.size(); i += 2) outline.emplace_back(numbers[i], numbers[i + 1]);
    const auto isPlace = [](const Vec2& at) { return std::abs(at.x()) <= 180.0 && std::abs(at.y()) <= 90.0; };
    if (!numbers.empty() && (numbers.size() % 2 != 0 || outline.size() < 3 || !std::ranges::all_of(outline, isPlace)))
        throw entry.error("outline", "is no outline", "give the longitude and latitude of three corners or more");
    return outline;
}

MapService serviceIn(const YamlSection& entry) {
    entry.allowOnly({"name", "gives", "title", "address", "resolution", "date", "licence", "credit", "remark",
                     "outline", "vertical_datum", "crs", "asset", "years", "height_unit", "bands"});
    for (const char* key : {"name", "gives", "address"})
        if (entry.text(key).empty()) throw entry.error(key, "is missing", "give each source a name, gives and address");
    std::optional<MapService> service =
        MapService::at(entry.text("address"), entry.choice("gives", {"image", "dem"}) == 1);
    if (!service) throw entry.error("address", "is no web address", "give one that starts with https://");
    service->name = entry.text("name");
    service->origin = {.source = entry.has("title") ? entry.text("title") : service->name,
                       .date = entry.text("date"),
                       .resolution = entry.number("resolution", 0.001, 10'000.0).value_or(0.0),
                       .licence = entry.text("licence"),
                       .credit = entry.text("credit"),
                       .verticalDatum = entry.text("vertical_datum")};
    service->remark = entry.text("remark");
    service->outline = outlineIn(entry);
    service->crs = entry.text("crs");
    service->asset = entry.text("asset");
    service->years = static_cast<int>(entry.number("years", 1.0, 100.0).value_or(0.0));
    if (entry.has("height_unit")) service->heightUnit = entry.text("height_unit");
    service->bands = entry.text("bands");
    return *service;
}

void addServices(const std::string& text, const std::string& source, std::vector<MapService>& services) {
    const YamlSection file = YamlSection::parse(text, source);
    file.allowOnly({"sources", "built_in"});
    if (file.choice("built_in", {"keep", "drop"}) == 1) services.clear();
    for (const YamlSection& entry : file.sections("sources")) {
        const MapService service = serviceIn(entry);
        std::erase_if(services, [&](const MapService& other) { return other.name == service.name; });
        services.push_back(service);
    }
}

fs::path usersFile() {
    const char* config = std::getenv("XDG_CONFIG_HOME");
    const char* home = std::getenv("HOME");
    if (config != nullptr && *config != '\0') return fs::path(config) / "cairn/map-sources.yaml";
    return home != nullptr ? fs::path(home) / ".config/cairn/map-sources.yaml" : fs::path();
}

}  // namespace

std::optional<MapService> MapService::at(const std::string& address, bool heights) {
    static const std::map<std::string, Protocol> kNamed{{"xyz", Protocol::Xyz},   {"wmts", Protocol::Wmts},
                                                        {"wms", Protocol::Wms},   {"wcs", Protocol::Wcs},
                                                        {"stac", Protocol::Stac}, {"cog", Protocol::Cog}};
    MapService service{.name = {}, .heights = heights, .address = address};
    std::optional<Protocol> named;
    while (!fetch::isWebAddress(service.address)) {
        const std::size_t colon = service.address.find(':');
        const std::string prefix = lowerCase(service.address.substr(0, colon));
        if (colon == std::string::npos || (!kNamed.contains(prefix) && !isHeightPacking(prefix))) return std::nullopt;
        if (kNamed.contains(prefix))
            named = kNamed.at(prefix);
        else
            service.heightUnit = prefix;
        service.address.erase(0, colon + 1);
    }
    service.protocol = named.value_or(protocolOf(service.address));
    service.name = service.origin.source = fetch::hostOf(service.address);
    return service;
}

bool MapService::covers(const LatLon& place) const {
    bool inside = outline.empty();
    for (std::size_t i = 0; i < outline.size(); ++i) {
        const Vec2& a = outline[i];
        const Vec2& b = outline[(i + 1) % outline.size()];
        if ((a.y() > place.latitude) != (b.y() > place.latitude) &&
            place.longitude < a.x() + (b.x() - a.x()) * (place.latitude - a.y()) / (b.y() - a.y()))
            inside = !inside;
    }
    return inside;
}

std::vector<MapService> knownMapServices(const fs::path& file) {
    std::vector<MapService> services;
    addServices(builtInMapSources(), "the built-in map sources", services);
    std::error_code unknown;
    if (const fs::path own = usersFile(); fs::exists(own, unknown)) addServices(readText(own), own.string(), services);
    if (!file.empty()) addServices(readText(file), file.string(), services);
    return services;
}

}  // namespace cairn
