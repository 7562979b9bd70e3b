#pragma once

#include "engine/site/fetch/downloader.hpp"
#include "engine/site/fetch/map_service.hpp"
#include "engine/site/fetch/season.hpp"

// Each protocol comes down to a list of pieces to download.
namespace cairn::fetch {

struct Piece {
    std::string address;
    /// A cloud-optimised GeoTIFF, of which only the wanted part is read.
    bool partly = false;
    /// Where the picture lies, unless it says so itself.
    std::optional<Crs> crs = {};
    Bounds bounds = {};
    std::string day = {};
};

struct Pieces {
    /// Later ones cover earlier ones.
    std::vector<Piece> list;
    /// In metres on the ground; 0 where only the pieces will tell.
    double cell = 0.0;
    /// The server resamples to any cell, so that says nothing of its detail.
    bool resampled = false;
    /// What a catalogue says: the percentage of cloud in the worst scene, and the terms of use.
    double cloud = 0.0;
    std::string licence = {};
};

struct Wanted {
    /// Longitudes and latitudes.
    Bounds area;
    /// Metres, where the user has named it.
    std::optional<double> cell;
    Season season;

    LatLon centre() const { return {area.centre().y(), area.centre().x()}; }
    /// The box around the area.
    Bounds in(const Crs& crs) const;
    /// The ground that a unit of x and y spans there; the larger of the two.
    double metresPerUnitOf(const Crs& crs) const;
    /// The cell to ask of a service that offers many.
    double cellFrom(const MapService& service) const;
};

/// The box around `bounds` in another CRS.
Bounds boundsIn(const Crs& target, const Crs& own, const Bounds& bounds);
/// Whether OGC's services put north before east in this CRS.
bool hasNorthFirst(const Crs& crs);
/// Throws if so many pieces would be more than a fetch should ask of a server.
void requireFewEnough(double pieces, const MapService& service);

/// These may ask the service what it has.
Pieces piecesOf(const MapService& service, const Wanted& wanted, Downloader& downloader);
Pieces xyzPieces(const MapService& service, const Wanted& wanted, Downloader& downloader);
Pieces wmtsPieces(const MapService& service, const Wanted& wanted, Downloader& downloader);
Pieces wmsPieces(const MapService& service, const Wanted& wanted);
Pieces wcsPieces(const MapService& service, const Wanted& wanted, Downloader& downloader);
Pieces templatePieces(const MapService& service, const Wanted& wanted);
Pieces stacPieces(const MapService& service, const Wanted& wanted, Downloader& downloader);

}  // namespace cairn::fetch
