#pragma once

#include "engine/geo/crs.hpp"

// How well one datum is known against another, and how a site keeps its choice of transformation.
namespace cairn {

/// The transformation between two datums that PROJ finds best at one place, with the grids that are installed.
struct DatumShift {
    std::string name;
    /// Metres: the registry's figure, or for a ballpark shift a guess from the ellipsoids.
    double accuracy = 0.0;
    /// No transformation is known, so the two datums are taken for one.
    bool ballpark = false;
    /// For PROJ, with east before north.
    std::string pipeline = {};

    /// Both datums are modern, and most likely one that a file has spelled in its own way.
    bool isOnlyUnnamed() const;
    /// Such as "OSGB36 to WGS 84 (6), good to 2 m".
    std::string text() const;
};

/// Empty where the two share a datum, or either is not on Earth. `place` is in `from`.
std::optional<DatumShift> datumShiftBetween(const Crs& from, const Crs& to, const Vec2& place);

/// The one way from WGS 84 into a CRS that all machines are to take. It is kept as a remark in the CRS's WKT, so it
/// goes wherever that goes: into crops, packs and runs, and over the link.
struct DatumTie {
    DatumShift shift;
    /// One place by both names. A machine that lacks the pipeline's grid shifts its own best way to agree here.
    Vec2 anchor = Vec2::Zero();
    LatLon anchorOnEarth = {};

    static std::optional<DatumTie> in(const std::string& wkt);
    static std::string removedFrom(std::string wkt);
    std::string addedTo(std::string wkt) const;
};

/// The CRS, tied to WGS 84 by the best transformation at `centre`. One that needs none stays as it is.
/// Where the maps came into the CRS by a worse transformation, the tie takes the name and the accuracy of that.
Crs tiedToEarth(const Crs& crs, const Vec2& centre, const std::optional<DatumShift>& ofMaps = {});

/// What the tie adds to the variance of a latitude and of a longitude, in square metres.
double datumVariance(const Crs& crs);

}  // namespace cairn
