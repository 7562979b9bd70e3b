#include <fmt/format.h>

#include "engine/io/text.hpp"
#include "engine/site/fetch/address.hpp"
#include "engine/site/fetch/ogc_document.hpp"
#include "engine/site/fetch/piece_file.hpp"

// Services with tiles that are cut beforehand: XYZ, and OGC's WMTS 1.0.
namespace cairn::fetch {
namespace {

/// A level serves if its cells are at most so much larger than those that are wanted.
constexpr double kNearlyFineEnough = 1.25;

/// One level of a pyramid.
struct TileMatrix {
    Crs crs;
    Vec2 corner;  // north-west
    Vec2 tile;    // its width and height
    Vec2 count;
    std::function<std::string(long column, long row)> addressOf;

    /// The first and the last column and row; empty where the area lies outside.
    Eigen::AlignedBox2d reach(const Wanted& wanted) const {
        const Bounds box = wanted.in(crs);
        const auto tileAt = [&](double x, double y) -> Vec2 {
            return Vec2(x - corner.x(), corner.y() - y).cwiseQuotient(tile).array().floor();
        };
        return {tileAt(box.west, box.north).cwiseMax(0.0), tileAt(box.east, box.south).cwiseMin(count - Vec2::Ones())};
    }

    Piece piece(long column, long row) const {
        const double west = corner.x() + tile.x() * static_cast<double>(column);
        const double north = corner.y() - tile.y() * static_cast<double>(row);
        return {addressOf(column, row), false, crs, {west, north - tile.y(), west + tile.x(), north}};
    }

    std::vector<Piece> pieces(const MapService& service, const Wanted& wanted) const {
        const Eigen::AlignedBox2d box = reach(wanted);
        if (box.isEmpty()) return {};
        requireFewEnough((box.sizes() + Vec2::Ones()).prod(), service);
        std::vector<Piece> all;
        for (long row = std::lround(box.min().y()); row <= std::lround(box.max().y()); ++row)
            for (long column = std::lround(box.min().x()); column <= std::lround(box.max().x()); ++column)
                all.push_back(piece(column, row));
        return all;
    }
};

TileMatrix webMercatorLevel(const std::string& pattern, int zoom) {
    constexpr double kHalfWorld = kPi * 6'378'137.0;
    const auto addressOf = [pattern, zoom](long column, long row) {
        std::string quadkey;
        for (int bit = zoom - 1; bit >= 0; --bit)
            quadkey += static_cast<char>('0' + (column >> bit & 1) + 2 * (row >> bit & 1));
        std::string address = filledIn(filledIn(pattern, "quadkey", quadkey), "s", "a");
        for (const auto& [name, number] :
             {std::pair<const char*, long>{"z", zoom}, {"x", column}, {"y", row}, {"-y", (1L << zoom) - 1 - row}})
            address = filledIn(address, name, std::to_string(number));
        return address;
    };
    const double count = std::exp2(zoom);
    return {Crs::fromUserInput("EPSG:3857"),
            {-kHalfWorld, kHalfWorld},
            Vec2::Constant(2.0 * kHalfWorld / count),
            Vec2::Constant(count),
            addressOf};
}

/// The width in cells of the first of a few tiles across the area that the server has.
std::optional<int> probe(const TileMatrix& level, const Wanted& wanted, Downloader& downloader) {
    const Eigen::AlignedBox2d box = level.reach(wanted);
    if (box.isEmpty()) return std::nullopt;
    std::vector<std::string> tried;
    for (const Vec2& share : {Vec2(0.5, 0.5), Vec2(0.1, 0.1), Vec2(0.9, 0.9), Vec2(0.1, 0.9), Vec2(0.9, 0.1)}) {
        const Vec2 tile = box.min() + box.sizes().cwiseProduct(share);
        const std::string address = level.addressOf(std::lround(tile.x()), std::lround(tile.y()));
        if (std::ranges::count(tried, address) > 0) continue;
        tried.push_back(address);
        if (const std::optional<int> width = probePicture(address, downloader)) return width;
    }
    return std::nullopt;
}

OgcElement layerOf(const OgcElement& capabilities, const MapService& service) {
    const std::vector<OgcElement> layers = capabilities.all("Contents.Layer");
    const std::string asked = parameterOf(service.address, "layer");
    std::vector<std::string> names;
    for (const OgcElement& layer : layers) {
        names.push_back(layer.text("Identifier"));
        if (names.back() == asked || (asked.empty() && layers.size() == 1)) return layer;
    }
    throw Error(service.name, "its layers are " + listed(names), "add layer=NAME to the query of the address");
}

/// With {TileMatrixSet}, {TileMatrix}, {TileRow} and {TileCol} left to fill in.
std::string tilePatternOf(const OgcElement& layer, const MapService& service) {
    std::string style = parameterOf(service.address, "style");
    for (const OgcElement& offered : layer.all("Style"))
        if (style.empty() && (offered.text("isDefault") == "true" || layer.all("Style").size() == 1))
            style = offered.text("Identifier");
    if (style.empty()) style = layer.text("Style.Identifier");

    // Heights come exact only as TIFF or PNG.
    const auto rank = [&](const std::string& format) {
        if (format == parameterOf(service.address, "format")) return 0;
        const std::array<const char*, 3> order{"tiff", "png", "jpeg"};
        for (int i = 0; i < 3; ++i)
            if (format.find(order[static_cast<std::size_t>(service.heights ? i : 2 - i)]) != std::string::npos)
                return i + 1;
        return 4;
    };
    std::vector<OgcElement> resources = layer.all("ResourceURL");
    std::erase_if(resources, [](const OgcElement& resource) { return resource.text("resourceType") != "tile"; });
    std::string pattern = service.address;
    if (!resources.empty()) {
        pattern = std::ranges::min(resources, {}, [&](const OgcElement& each) {
                      return rank(each.text("format"));
                  }).text("template");
    } else {
        std::vector<std::string> formats;
        for (const OgcElement& format : layer.all("Format")) formats.push_back(format.text());
        const std::vector<std::pair<std::string, std::string>> query{
            {"SERVICE", "WMTS"},
            {"REQUEST", "GetTile"},
            {"VERSION", "1.0.0"},
            {"LAYER", "{Layer}"},
            {"STYLE", "{Style}"},
            {"FORMAT", formats.empty() ? "image/png" : std::ranges::min(formats, {}, rank)},
            {"TILEMATRIXSET", "{TileMatrixSet}"},
            {"TILEMATRIX", "{TileMatrix}"},
            {"TILEROW", "{TileRow}"},
            {"TILECOL", "{TileCol}"}};
        for (const auto& [name, value] : query) pattern = withParameter(pattern, name, value);
    }
    for (const OgcElement& dimension : layer.all("Dimension"))
        pattern = filledIn(pattern, dimension.text("Identifier"), dimension.text("Default"));
    return resolved(service.address, filledIn(filledIn(pattern, "Style", style), "Layer", layer.text("Identifier")));
}

struct OfferedLevel {
    TileMatrix matrix;
    double cell;  // metres on the ground
};

std::vector<OfferedLevel> levelsOf(const OgcElement& set, const OgcElement& link, const std::string& pattern,
                                   const Wanted& wanted) {
    constexpr double kStandardPixel = 0.28e-3;
    const std::optional<Crs> crs = set.crs("SupportedCRS");
    if (!crs || wanted.in(*crs).empty()) return {};
    const std::vector<OgcElement> limits = link.all("TileMatrixSetLimits.TileMatrixLimits");
    const bool northFirst = hasNorthFirst(*crs);
    const double metresPerUnit = wanted.metresPerUnitOf(*crs);
    std::vector<OfferedLevel> levels;
    for (const OgcElement& level : set.all("TileMatrix")) {
        const std::string name = level.text("Identifier");
        if (!limits.empty() &&
            std::ranges::none_of(limits, [&](const OgcElement& each) { return each.text("TileMatrix") == name; }))
            continue;
        const double cell = level.number("ScaleDenominator") * kStandardPixel / crs->metresPerUnit();
        const Vec2 corner = level.pair("TopLeftCorner");
        const std::string ofLevel =
            filledIn(filledIn(pattern, "TileMatrixSet", set.text("Identifier")), "TileMatrix", name);
        const TileMatrix matrix{*crs,
                                northFirst ? Vec2(corner.y(), corner.x()) : corner,
                                cell * Vec2(level.number("TileWidth"), level.number("TileHeight")),
                                {level.number("MatrixWidth"), level.number("MatrixHeight")},
                                [ofLevel](long column, long row) {
                                    return filledIn(filledIn(ofLevel, "TileCol", std::to_string(column)), "TileRow",
                                                    std::to_string(row));
                                }};
        if ((matrix.corner + matrix.tile + matrix.count).allFinite() && matrix.tile.minCoeff() > 0.0 &&
            !matrix.reach(wanted).isEmpty())
            levels.push_back({matrix, cell * metresPerUnit});
    }
    return levels;
}

}  // namespace

Pieces xyzPieces(const MapService& service, const Wanted& wanted, Downloader& downloader) {
    constexpr int kUsualTile = 256;
    constexpr int kCoarsestZoom = 6;
    const double world = webMercatorLevel("", 0).tile.x() * std::cos(radians(wanted.centre().latitude));
    const double zoomNeeded = std::ceil(std::log2(world / kUsualTile / (kNearlyFineEnough * wanted.cellFrom(service))));
    const auto finest = static_cast<int>(std::clamp(zoomNeeded, 0.0, 22.0));
    // A template does not say how deep its pyramid goes.
    for (int zoom = finest; zoom >= std::min(finest, kCoarsestZoom); --zoom) {
        const TileMatrix level = webMercatorLevel(service.address, zoom);
        if (const std::optional<int> width = probe(level, wanted, downloader))
            return {level.pieces(service, wanted), world / std::exp2(zoom) / *width};
    }
    return {};
}

Pieces wmtsPieces(const MapService& service, const Wanted& wanted, Downloader& downloader) {
    std::string address = withoutParameter(service.address, "layer");
    if (!pathOf(address).ends_with(".xml"))
        address = withParameter(withParameter(address, "SERVICE", "WMTS"), "REQUEST", "GetCapabilities");
    const OgcElement capabilities = OgcElement::download(downloader, address, "Capabilities");
    const OgcElement layer = layerOf(capabilities, service);
    const std::string pattern = tilePatternOf(layer, service);

    std::vector<OfferedLevel> levels;
    for (const OgcElement& link : layer.all("TileMatrixSetLink"))
        for (const OgcElement& set : capabilities.all("Contents.TileMatrixSet"))
            if (levels.empty() && set.text("Identifier") == link.text("TileMatrixSet"))
                levels = levelsOf(set, link, pattern, wanted);
    std::ranges::sort(levels, {}, &OfferedLevel::cell);
    const double coarsest = kNearlyFineEnough * wanted.cellFrom(service);
    while (levels.size() > 1 && levels[1].cell <= coarsest) levels.erase(levels.begin());
    for (const OfferedLevel& level : levels)
        if (probe(level.matrix, wanted, downloader)) return {level.matrix.pieces(service, wanted), level.cell};
    return {};
}

}  // namespace cairn::fetch
