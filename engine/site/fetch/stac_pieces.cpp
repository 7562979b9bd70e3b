#include <fmt/format.h>
#include <fnmatch.h>
#include <ogr_api.h>

#include <deque>
#include <set>

#include "engine/io/json.hpp"
#include "engine/io/text.hpp"
#include "engine/site/fetch/address.hpp"
#include "engine/site/fetch/pieces.hpp"

// SpatioTemporal Asset Catalogs: the search API with its pages, and static catalogues.
namespace cairn::fetch {
namespace {

using Json = nlohmann::json;
using Geometry = std::shared_ptr<void>;

constexpr std::size_t kMostDocuments = 2000;

Geometry owned(OGRGeometryH geometry) {
    return {geometry, OGR_G_DestroyGeometry};
}

Geometry geometryOf(const Bounds& b) {
    const Json ring = {{b.west, b.south}, {b.east, b.south}, {b.east, b.north}, {b.west, b.north}, {b.west, b.south}};
    return owned(
        OGR_G_CreateGeometryFromJson(Json{{"type", "Polygon"}, {"coordinates", Json::array({ring})}}.dump().c_str()));
}

/// Null where the path leads nowhere.
Json fieldOf(const Json& json, const char* path) {
    const Json::json_pointer pointer(path);
    return json.contains(pointer) ? json.at(pointer) : Json();
}

std::string textOf(const Json& json, const char* path) {
    const Json field = fieldOf(json, path);
    return field.is_string() ? field.get<std::string>() : "";
}

/// A box may have heights too. One that is absent, or that spans the date line, counts as the whole Earth.
Bounds boundsOf(const Json& box) {
    constexpr Bounds kEarth{-180.0, -90.0, 180.0, 90.0};
    if (!box.is_array() || box.size() < 4) return kEarth;
    const Bounds bounds{box.at(0), box.at(1), box.at(box.size() / 2), box.at(box.size() / 2 + 1)};
    return bounds.empty() ? kEarth : bounds;
}

struct Scene {
    Piece piece;
    double cloud = 0.0;
    Geometry footprint;
    std::string licence;
};

class Catalogue {
public:
    Catalogue(const MapService& service, const Wanted& wanted) : service_(service), wanted_(wanted) {}

    std::vector<Scene> search(Downloader& downloader) {
        const std::string path = pathOf(service_.address);
        const bool searches = path.ends_with("/search") || path.ends_with("/items");
        waiting_.push_back({searches ? withQuery(service_.address) : service_.address, Json()});
        for (std::set<std::string> seen; !waiting_.empty(); waiting_.pop_front()) {
            const Link link = waiting_.front();
            if (!seen.insert(link.address + link.body.dump()).second) continue;
            if (seen.size() > kMostDocuments)
                throw Error(service_.name, "its catalogue is too large to go through",
                            "give the address of one collection, or a shorter --season");
            Json document;
            const auto isCatalogue = [&](const std::string& body) {
                try {
                    document = parseJson(body);
                } catch (const Json::exception&) {
                    return false;
                }
                return document.contains("links") || document.contains("features") || document.contains("assets");
            };
            downloader.document(link.address, isCatalogue, link.body.is_null() ? "" : link.body.dump());
            read(document, link);
        }
        if (scenes_.empty() && !otherAssets_.empty())
            throw Error(service_.name,
                        "its items have no GeoTIFF that is plainly the one wanted, among " +
                            listed({otherAssets_.begin(), otherAssets_.end()}),
                        "name it with 'asset' in a file of sources");
        return scenes_;
    }

private:
    struct Link {
        std::string address;
        Json body;
    };

    std::string withQuery(const std::string& address) const {
        const Bounds& area = wanted_.area;
        const std::string box =
            fmt::format("{:.7f},{:.7f},{:.7f},{:.7f}", area.west, area.south, area.east, area.north);
        std::string query = withDefault(withParameter(address, "bbox", box), "limit", "100");
        const Season& season = wanted_.season;
        if (season.from.empty() && service_.years == 0) return query;
        const std::string from = season.from.empty() ? dayBeforeNow(365 * service_.years) : season.from;
        return withParameter(query, "datetime",
                             from + "T00:00:00Z/" + (season.to.empty() ? dayBeforeNow(0) : season.to) + "T23:59:59Z");
    }

    void read(const Json& document, const Link& from) {
        if (textOf(document, "/type") == "Feature") return addItem(document, from.address);
        if (boundsOf(fieldOf(document, "/extent/spatial/bbox/0")).intersection(wanted_.area).empty()) return;
        if (document.contains("license")) licence_ = textOf(document, "/license");
        for (const Json& item : fieldOf(document, "/features")) addItem(item, from.address);

        std::map<std::string, std::vector<Link>> links;
        for (const Json& link : fieldOf(document, "/links")) {
            const std::string relation = textOf(link, "/rel");
            Json body;
            if (relation == "next" && textOf(link, "/method") == "POST") {
                body = fieldOf(link, "/merge") == true && from.body.is_object() ? from.body : Json::object();
                body.update(link.value("body", Json::object()));
            }
            links[relation].push_back({resolved(from.address, textOf(link, "/href")), body});
        }
        const std::vector<Link>& queried = links[links["items"].empty() ? "search" : "items"];
        if (!document.contains("features") && !queried.empty())
            return waiting_.push_back({withQuery(queried.front().address), Json()});
        for (const char* relation : {"next", "child", "item"})
            std::ranges::copy(links[relation], std::back_inserter(waiting_));
    }

    /// Empty unless one asset is plainly the one.
    std::string assetOf(const Json& assets) const {
        std::vector<std::string> patterns{"visual", "image", "rgb", "ortho*", "data", "*"};
        if (service_.heights) patterns = {"dtm", "dem", "elevation", "data", "*"};
        if (!service_.asset.empty()) patterns = {service_.asset};
        for (const std::string& pattern : patterns) {
            std::vector<std::string> found;
            for (const auto& [key, asset] : assets.items()) {
                const std::string address = textOf(asset, "/href");
                const bool tiff = textOf(asset, "/type").find("tiff") != std::string::npos ||
                                  pathOf(address).ends_with(".tif") || pathOf(address).ends_with(".tiff");
                if (tiff && ::fnmatch(pattern.c_str(), key.c_str(), 0) == 0) found.push_back(address);
            }
            if (found.size() == 1) return found.front();
        }
        return {};
    }

    void addItem(const Json& item, const std::string& base) {
        const Bounds box = boundsOf(fieldOf(item, "/bbox"));
        std::string day = textOf(item, "/properties/datetime").substr(0, 10);
        if (day.empty()) day = textOf(item, "/properties/start_datetime").substr(0, 10);
        if (box.intersection(wanted_.area).empty() || !wanted_.season.includes(day)) return;
        const Json assets = fieldOf(item, "/assets");
        const std::string asset = assetOf(assets);
        if (asset.empty()) {
            for (const auto& other : assets.items()) otherAssets_.insert(printable(other.key()));
            return;
        }
        const Json cloud = fieldOf(item, "/properties/eo:cloud_cover");
        Geometry footprint = owned(OGR_G_CreateGeometryFromJson(fieldOf(item, "/geometry").dump().c_str()));
        if (!footprint || OGR_G_IsValid(footprint.get()) == 0) footprint = geometryOf(box);
        const std::string licence = textOf(item, "/properties/license");
        scenes_.push_back({{.address = resolved(base, asset), .partly = true, .day = printable(day)},
                           cloud.is_number() ? cloud.get<double>() : 0.0,
                           footprint,
                           licence.empty() ? licence_ : licence});
    }

    const MapService& service_;
    const Wanted& wanted_;
    std::deque<Link> waiting_;
    std::vector<Scene> scenes_;
    std::set<std::string> otherAssets_;
    std::string licence_;
};

}  // namespace

Pieces stacPieces(const MapService& service, const Wanted& wanted, Downloader& downloader) {
    std::vector<Scene> scenes;
    try {
        scenes = Catalogue(service, wanted).search(downloader);
    } catch (const Json::exception& fault) {
        throw Error(service.name, "its catalogue is damaged (" + complaintOf(fault) + ")", "check the address");
    }
    std::ranges::stable_sort(scenes, [](const Scene& a, const Scene& b) {
        return std::tie(a.cloud, b.piece.day) < std::tie(b.cloud, a.piece.day);
    });

    // The clearest, and then the newest, scene comes first; others only where they add ground.
    Geometry open = geometryOf(wanted.area);
    const double speck = 1e-6 * wanted.area.width() * wanted.area.height();
    Pieces pieces;
    for (const Scene& scene : scenes) {
        const Geometry rest = owned(OGR_G_Difference(open.get(), scene.footprint.get()));
        if (rest && OGR_G_Area(open.get()) - OGR_G_Area(rest.get()) < speck) continue;
        if (rest) open = rest;
        pieces.list.insert(pieces.list.begin(), scene.piece);
        pieces.cloud = std::max(pieces.cloud, scene.cloud);
        if (pieces.licence.empty()) pieces.licence = printable(scene.licence);
    }
    return pieces;
}

}  // namespace cairn::fetch
