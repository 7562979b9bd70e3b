#include "engine/site/site_crs.hpp"

#include <cpl_conv.h>
#include <fmt/format.h>
#include <ogr_spatialref.h>

namespace cairn {
namespace {

constexpr double kGoodScale = 0.005;
constexpr double kBearableScale = 0.02;

Crs crsOf(const OGRSpatialReference& reference) {
    const std::array<const char*, 2> options{"FORMAT=WKT2_2019", nullptr};
    char* text = nullptr;
    reference.exportToWkt(&text, options.data());
    const std::string wkt = text != nullptr ? text : "";
    CPLFree(text);
    return Crs::fromUserInput(wkt);
}

/// The latitude and longitude that a CRS is built on, on whatever planet.
struct Globe {
    explicit Globe(const OGRSpatialReference& map) {
        reference.CopyGeogCSFrom(&map);
        radiansPerUnit = reference.GetAngularUnits();
    }

    OGRSpatialReference reference;
    double radiansPerUnit = 1.0;
};

/// The largest share by which a map metre differs from a ground metre; infinite where the CRS is not metric.
double scaleError(const Crs& crs, const Vec2& centre) {
    constexpr double kStep = 100.0;
    if (crs.isGeographic() || crs.metresPerUnit() != 1.0) return std::numeric_limits<double>::infinity();
    const OGRSpatialReference map(crs.wkt().c_str());
    if (map.IsLocal() != 0) return 0.0;
    const Globe globe(map);
    std::array<Vec2, 3> places{centre, centre + Vec2(kStep, 0.0), centre + Vec2(0.0, kStep)};
    crs.transform(places, crsOf(globe.reference));

    const auto fromPlanetCentre = [&](const Vec2& place) -> Vec3 {
        const Vec2 angle = place * globe.radiansPerUnit;
        const double e2 = map.GetSquaredEccentricity();
        const double normal = map.GetSemiMajor() / std::sqrt(1.0 - e2 * std::pow(std::sin(angle.y()), 2));
        return normal * Vec3(std::cos(angle.y()) * std::cos(angle.x()), std::cos(angle.y()) * std::sin(angle.x()),
                             (1.0 - e2) * std::sin(angle.y()));
    };
    const auto errorTo = [&](const Vec2& place) {
        return std::abs((fromPlanetCentre(place) - fromPlanetCentre(places[0])).norm() / kStep - 1.0);
    };
    return std::max(errorTo(places[1]), errorTo(places[2]));
}

}  // namespace

Crs siteCrsFor(const Crs& source, const Vec2& centre) {
    if (scaleError(source, centre) <= kGoodScale) return source;
    if (const std::optional<LatLon> place = source.toLatLon(centre); place && std::abs(place->latitude) <= 84.0)
        return Crs::utmAt(*place);

    const OGRSpatialReference map(source.wkt().c_str());
    if (map.IsLocal() != 0)
        throw Error(source.name(), "is a local CRS that is not in metres", "scale the file to metres first");
    const Globe globe(map);
    Vec2 place = centre;
    source.transform({&place, 1}, crsOf(globe.reference));
    place *= degrees(globe.radiansPerUnit);
    OGRSpatialReference local;
    local.SetProjCS(fmt::format("Transverse Mercator at {:.3f}, {:.3f}", place.y(), place.x()).c_str());
    local.CopyGeogCSFrom(&globe.reference);
    local.SetTM(place.y(), place.x(), 1.0, 0.0, 0.0);
    return crsOf(local);
}

void requireTrueToScale(const Crs& crs, const Vec2& centre, const Progress& progress) {
    const double error = scaleError(crs, centre);
    if (error <= kGoodScale) return;
    const std::string remedy = "leave --crs out, or give the UTM zone of the site";
    if (std::isinf(error)) throw Error("--crs", crs.name() + " is not in metres", remedy);
    if (std::isnan(error)) throw Error("--crs", "the site lies beyond the reach of " + crs.name(), remedy);
    const std::string cause = fmt::format("{} is {:.1f} % out of scale at the site", crs.name(), 100.0 * error);
    if (error > kBearableScale) throw Error("--crs", cause, remedy);
    progress.note(cause + ", which adds to the error of odometry");
}

}  // namespace cairn
