#include "engine/link/geoid.hpp"

#include <cpl_error.h>
#include <ogr_spatialref.h>

#include "engine/io/text.hpp"

namespace cairn {

std::optional<double> nominalGeoidSeparation(const Site& site) {
    const std::optional<LatLon> middle = site.crs().toLatLon(site.bounds().centre());
    if (!middle) return std::nullopt;
    if (lowerCase(site.verticalDatum()).find("ellips") != std::string::npos) return 0.0;

    const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
    OGRSpatialReference aboveSea;
    OGRSpatialReference aboveEllipsoid;
    if (aboveSea.SetFromUserInput("EPSG:4326+5773") != OGRERR_NONE ||
        aboveEllipsoid.importFromEPSG(4979) != OGRERR_NONE)
        return std::nullopt;
    OGRCoordinateTransformationOptions options;
    options.SetBallparkAllowed(false);
    const std::unique_ptr<OGRCoordinateTransformation, void (*)(OGRCoordinateTransformation*)> raise(
        OGRCreateCoordinateTransformation(&aboveSea, &aboveEllipsoid, options), OGRCoordinateTransformation::DestroyCT);
    Vec3 point(middle->latitude, middle->longitude, 0.0);
    const bool raised = raise && raise->Transform(1, &point.x(), &point.y(), &point.z()) != 0;
    return raised && std::isfinite(point.z()) && point.z() != 0.0 ? std::optional(point.z()) : std::nullopt;
}

}  // namespace cairn
