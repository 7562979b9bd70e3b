#include "engine/site/fetch/pieces.hpp"

#include <fmt/format.h>
#include <ogr_spatialref.h>

#include "engine/site/fetch/address.hpp"

namespace cairn::fetch {
namespace {

/// Each file is named after its south-west corner.
Pieces piecesByDegree(const MapService& service, const Bounds& area) {
    Pieces pieces;
    for (auto latitude = static_cast<int>(std::floor(area.south)); latitude < area.north; ++latitude) {
        for (auto longitude = static_cast<int>(std::floor(area.west)); longitude < area.east; ++longitude) {
            const std::string row = fmt::format("{}{:02}", latitude < 0 ? 'S' : 'N', std::abs(latitude));
            const std::string column = fmt::format("{}{:03}", longitude < 0 ? 'W' : 'E', std::abs(longitude));
            pieces.list.push_back({filledIn(filledIn(service.address, "lat", row), "lon", column), true});
        }
    }
    return pieces;
}

}  // namespace

Bounds boundsIn(const Crs& target, const Crs& own, const Bounds& bounds) {
    constexpr int kSteps = 4;
    std::vector<Vec2> places;
    for (int east = 0; east <= kSteps; ++east)
        for (int north = 0; north <= kSteps; ++north)
            places.emplace_back(bounds.west + bounds.width() * east / kSteps,
                                bounds.south + bounds.height() * north / kSteps);
    own.transform(places, target);
    Bounds box;
    for (const Vec2& place : places)
        if (place.allFinite()) box.include(place);
    return box;
}

Bounds Wanted::in(const Crs& crs) const {
    return boundsIn(crs, Crs::fromUserInput("EPSG:4326"), area);
}

double Wanted::metresPerUnitOf(const Crs& crs) const {
    if (crs.isGeographic()) return crs.metresPerUnit();
    constexpr double kStep = 1e-3;
    constexpr double kMetresPerDegree = 111'200.0;
    const LatLon here = centre();
    const std::optional<Vec2> from = crs.fromLatLon(here);
    const std::optional<Vec2> to = crs.fromLatLon({here.latitude + kStep, here.longitude});
    const double scale = from && to ? kStep * kMetresPerDegree / (*to - *from).norm() : crs.metresPerUnit();
    return std::abs(scale / crs.metresPerUnit() - 1.0) < 0.01 ? crs.metresPerUnit() : scale;
}

double Wanted::cellFrom(const MapService& service) const {
    const double own = service.origin.resolution;
    return std::max(own, cell.value_or(own > 0.0 ? own : service.heights ? 1.0 : 0.5));
}

bool hasNorthFirst(const Crs& crs) {
    const OGRSpatialReference reference(crs.wkt().c_str());
    return reference.EPSGTreatsAsLatLong() != 0 || reference.EPSGTreatsAsNorthingEasting() != 0;
}

void requireFewEnough(double pieces, const MapService& service) {
    constexpr double kMostPieces = 20'000.0;
    if (pieces <= kMostPieces) return;
    throw Error(service.name,
                fmt::format("the area would take {:.0f} requests, over the limit of {}", pieces, kMostPieces),
                fmt::format("choose a smaller area, or a larger --{}-cell", service.heights ? "dem" : "image"));
}

Pieces piecesOf(const MapService& service, const Wanted& wanted, Downloader& downloader) {
    switch (service.protocol) {
        case MapService::Protocol::Xyz:
            return xyzPieces(service, wanted, downloader);
        case MapService::Protocol::Wmts:
            return wmtsPieces(service, wanted, downloader);
        case MapService::Protocol::Wms:
            return wmsPieces(service, wanted);
        case MapService::Protocol::Wcs:
            return wcsPieces(service, wanted, downloader);
        case MapService::Protocol::BoxTemplate:
            return templatePieces(service, wanted);
        case MapService::Protocol::Stac:
            return stacPieces(service, wanted, downloader);
        case MapService::Protocol::CogByDegree:
            return piecesByDegree(service, wanted.area);
        case MapService::Protocol::Cog:
            break;
    }
    return {{{service.address, true}}};
}

}  // namespace cairn::fetch
