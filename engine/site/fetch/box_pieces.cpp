#include <fmt/format.h>

#include "engine/io/text.hpp"
#include "engine/site/fetch/address.hpp"
#include "engine/site/fetch/ogc_document.hpp"
#include "engine/site/fetch/pieces.hpp"
#include "engine/site/raster/packed_heights.hpp"
#include "engine/site/tiles.hpp"

// Services that draw any box on request: OGC's WMS 1.1 and 1.3, WCS 1.0 and 2.0, and templates such as ArcGIS's.
namespace cairn::fetch {
namespace {

constexpr int kPieceSide = 1024;

/// Cuts the cells of `lattice` that touch `box`.
std::vector<Piece> cutUp(const MapService& service, const Crs& crs, const Grid& lattice, const Bounds& box,
                         const std::function<std::string(const Grid&)>& addressOf) {
    if (box.empty()) return {};
    requireFewEnough(box.width() * box.height() / std::pow(kPieceSide * lattice.cell, 2), service);
    const Grid all = cellsTouching(lattice, box);
    std::vector<Piece> pieces;
    for (int row = 0; row < all.rows; row += kPieceSide) {
        for (int column = 0; column < all.columns; column += kPieceSide) {
            const Grid part = partOf(all, column, row, std::min(kPieceSide, all.columns - column),
                                     std::min(kPieceSide, all.rows - row));
            pieces.push_back({addressOf(part), false, crs, part.bounds()});
        }
    }
    return pieces;
}

/// As the service is to be told it.
std::string codeFor(const MapService& service, const Wanted& wanted) {
    if (service.crs == "utm") return Crs::utmAt(wanted.centre()).name();
    for (const std::string& code :
         {service.crs, parameterOf(service.address, "crs"), parameterOf(service.address, "srs")})
        if (!code.empty() && code.find("{epsg}") == std::string::npos) return code;
    return "EPSG:3857";
}

/// `pattern` has {bbox}, {width} and {height}.
Pieces boxesOf(const MapService& service, const Wanted& wanted, const std::string& pattern, bool keepsAxisOrder) {
    const Crs crs = Crs::fromUserInput(codeFor(service, wanted));
    const bool swapped = keepsAxisOrder && hasNorthFirst(crs);
    const auto addressOf = [&](const Grid& grid) {
        const Bounds b = grid.bounds();
        const std::array edges =
            swapped ? std::array{b.south, b.west, b.north, b.east} : std::array{b.west, b.south, b.east, b.north};
        const std::string address = filledIn(pattern, "bbox", fmt::format("{:.14g}", fmt::join(edges, ",")));
        return filledIn(filledIn(address, "width", std::to_string(grid.columns)), "height", std::to_string(grid.rows));
    };
    const double cell = wanted.cellFrom(service);
    return {cutUp(service, crs, {.cell = cell / wanted.metresPerUnitOf(crs)}, wanted.in(crs), addressOf), cell, true};
}

std::string withBox(std::string address) {
    for (const auto& [name, hole] : {std::pair{"BBOX", "{bbox}"}, {"WIDTH", "{width}"}, {"HEIGHT", "{height}"}})
        address = withParameter(address, name, hole);
    return address;
}

std::string requiredParameter(const MapService& service, const std::string& name, const std::string& otherName) {
    for (const std::string& value : {parameterOf(service.address, name), parameterOf(service.address, otherName)})
        if (!value.empty()) return value;
    throw UsageError(service.name, "the address does not say which map is wanted",
                     "add " + name + "=NAME to its query");
}

Pieces firstWcsPieces(const MapService& service, const Wanted& wanted, std::string address) {
    address = withParameter(address, "COVERAGE", requiredParameter(service, "COVERAGE", "COVERAGEID"));
    address = withParameter(withParameter(address, "REQUEST", "GetCoverage"), "CRS", codeFor(service, wanted));
    return boxesOf(service, wanted, withBox(withDefault(address, "FORMAT", "GeoTIFF")), false);
}

}  // namespace

Pieces templatePieces(const MapService& service, const Wanted& wanted) {
    const std::string code = codeFor(service, wanted);
    return boxesOf(service, wanted, filledIn(service.address, "epsg", code.substr(code.find(':') + 1)), false);
}

Pieces wmsPieces(const MapService& service, const Wanted& wanted) {
    std::string address = withParameter(withParameter(service.address, "SERVICE", "WMS"), "REQUEST", "GetMap");
    address = withParameter(address, "LAYERS", requiredParameter(service, "LAYERS", "LAYER"));
    address = withDefault(withDefault(address, "VERSION", "1.3.0"), "STYLES", "");
    address = withDefault(address, "FORMAT",
                          service.heights && !isHeightPacking(service.heightUnit) ? "image/tiff" : "image/png");
    if (parameterOf(address, "FORMAT") == "image/png") address = withDefault(address, "TRANSPARENT", "TRUE");
    const bool modern = parameterOf(address, "VERSION") >= "1.3";
    address = withParameter(withoutParameter(address, modern ? "SRS" : "CRS"), modern ? "CRS" : "SRS",
                            codeFor(service, wanted));
    return boxesOf(service, wanted, withBox(address), modern);
}

Pieces wcsPieces(const MapService& service, const Wanted& wanted, Downloader& downloader) {
    std::string address = withParameter(service.address, "SERVICE", "WCS");
    address = withDefault(address, "VERSION", parameterOf(address, "COVERAGE").empty() ? "2.0.1" : "1.0.0");
    const std::string version = parameterOf(address, "VERSION");
    if (version.starts_with("1.0")) return firstWcsPieces(service, wanted, address);
    if (!version.starts_with('2'))
        throw UsageError(service.name, "WCS " + printable(version) + " is not spoken here",
                         "ask for VERSION=2.0.1 or 1.0.0");

    address = withParameter(address, "COVERAGEID", requiredParameter(service, "COVERAGEID", "COVERAGE"));
    const std::vector<OgcElement> coverages =
        OgcElement::download(downloader, withParameter(address, "REQUEST", "DescribeCoverage"), "CoverageDescriptions")
            .all("CoverageDescription");
    const auto unusable = [&] {
        return Error(service.name, "does not describe the coverage as a grid on a map", "try VERSION=1.0.0");
    };
    if (coverages.empty()) throw unusable();
    const OgcElement& coverage = coverages.front();
    const std::optional<Crs> crs = coverage.crs("boundedBy.Envelope.srsName");
    std::vector<std::string> axes = coverage.words("boundedBy.Envelope.axisLabels");
    Vec2 lower = coverage.pair("boundedBy.Envelope.lowerCorner");
    Vec2 upper = coverage.pair("boundedBy.Envelope.upperCorner");
    const double cell = coverage.pair("domainSet.RectifiedGrid.offsetVector").norm();
    if (!crs || axes.size() < 2 || !(lower + upper).allFinite() || !(cell > 0.0)) throw unusable();
    // Servers differ on the order of the axes, so their names decide where they can.
    const char initial = lowerCase(axes[0]).front();
    if (initial == 'n' || lowerCase(axes[0]).starts_with("lat") ||
        (initial != 'e' && initial != 'l' && hasNorthFirst(*crs))) {
        std::swap(axes[0], axes[1]);
        lower.reverseInPlace();
        upper.reverseInPlace();
    }

    const Bounds extent{lower.x(), lower.y(), upper.x(), upper.y()};
    address = withDefault(withParameter(withoutParameter(address, "SUBSET"), "REQUEST", "GetCoverage"), "FORMAT",
                          "image/tiff");
    const auto addressOf = [&](const Grid& grid) {
        const Bounds box = grid.bounds().intersection(extent);
        return fmt::format("{}&SUBSET={}({:.14g},{:.14g})&SUBSET={}({:.14g},{:.14g})", address, axes[0], box.west,
                           box.east, axes[1], box.south, box.north);
    };
    return {cutUp(service, *crs, {extent.west, extent.north, cell}, wanted.in(*crs).intersection(extent), addressOf),
            cell * wanted.metresPerUnitOf(*crs)};
}

}  // namespace cairn::fetch
