#pragma once

#include <algorithm>
#include <limits>

#include "engine/geo/pose.hpp"

namespace cairn {

/// A box on the map. The default is empty, and include() grows it.
struct Bounds {
    double west = std::numeric_limits<double>::infinity();
    double south = std::numeric_limits<double>::infinity();
    double east = -std::numeric_limits<double>::infinity();
    double north = -std::numeric_limits<double>::infinity();

    static Bounds around(const Vec2& centre, double reach) {
        return {centre.x() - reach, centre.y() - reach, centre.x() + reach, centre.y() + reach};
    }

    bool empty() const { return !(west <= east && south <= north); }
    double width() const { return east - west; }
    double height() const { return north - south; }
    Vec2 centre() const { return {(west + east) / 2.0, (south + north) / 2.0}; }
    bool contains(const Vec2& at) const {
        return at.x() >= west && at.x() <= east && at.y() >= south && at.y() <= north;
    }
    Bounds grown(double margin) const { return {west - margin, south - margin, east + margin, north + margin}; }

    Bounds intersection(const Bounds& other) const {
        return {std::max(west, other.west), std::max(south, other.south), std::min(east, other.east),
                std::min(north, other.north)};
    }

    void include(const Vec2& at) {
        *this = {std::min(west, at.x()), std::min(south, at.y()), std::max(east, at.x()), std::max(north, at.y())};
    }
};

}  // namespace cairn
