#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "engine/geo/pose.hpp"

namespace cairn {

/// WGS 84, in degrees.
struct LatLon {
    double latitude = 0.0;
    double longitude = 0.0;
};

/// A coordinate reference system, with x east and y north. Cheap to copy, and safe to share between threads.
class Crs {
public:
    /// From "EPSG:N", WKT, a PROJ string, or the path of a raster or .prj file.
    static Crs fromUserInput(const std::string& text);
    static Crs utmAt(const LatLon& place);

    std::string wkt() const;
    /// "EPSG:N" where there is a code, else the CRS's own name.
    std::string name() const;
    /// False on another planet, or with no datum: latitude and longitude, and so GNSS, are then unavailable.
    bool onEarth() const;

    std::optional<Vec2> fromLatLon(const LatLon& place) const;
    std::optional<LatLon> toLatLon(const Vec2& place) const;
    /// The angle to add to a yaw from true east to get a yaw from grid east; 0 off Earth.
    double gridYawOfTrueEast(const Vec2& place) const;

    bool sameAs(const Crs& other) const;
    bool isGeographic() const;
    /// The length of the unit of x and y; for a geographic CRS, that of a degree of latitude.
    double metresPerUnit() const;
    /// Moves places from this CRS into `target`; those that cannot be moved become NaN. Throws if no way joins the two.
    void transform(std::span<Vec2> places, const Crs& target) const;

private:
    struct State;
    explicit Crs(std::shared_ptr<State> state);
    std::shared_ptr<State> state_;
};

}  // namespace cairn
