#include <fmt/format.h>
#include <ogr_spatialref.h>

#include "engine/base/statistics.hpp"
#include "engine/site/cloud/cloud_import.hpp"
#include "engine/site/cloud/stray_points.hpp"
#include "engine/site/raster/false_heights.hpp"

namespace cairn {
namespace {

constexpr double kFoot = 0.3048;

/// Where a registered CRS is meant to be used, in degrees.
std::optional<Bounds> areaOfUse(const Crs& crs) {
    OGRSpatialReference reference;
    Bounds area;
    if (!crs.name().starts_with("EPSG:") || reference.SetFromUserInput(crs.name().c_str()) != OGRERR_NONE ||
        !reference.GetAreaOfUse(&area.west, &area.south, &area.east, &area.north, nullptr) || area.empty())
        return std::nullopt;
    return area;
}

/// Feet that are declared as metres, or the reverse, put a cloud far outside its CRS's area.
void checkPlace(const CloudSource& source, const Crs& crs, const Progress& progress) {
    const std::string remedy = "give the right one with --source-crs and --override-crs";
    const Vec2 centre = source.summary.bounds.centre();
    if (crs.isGeographic() && !Bounds{-360.0, -90.0, 360.0, 90.0}.contains(centre))
        throw Error(source.path.string(), "its coordinates are not the degrees of " + crs.name(), remedy);
    const std::optional<Bounds> area = crs.isGeographic() ? std::nullopt : areaOfUse(crs);
    if (!area) return;
    const auto degreesOf = [&](const Vec2& place) {
        const LatLon found = crs.toLatLon(place).value_or(LatLon{NAN, NAN});
        return Vec2(found.longitude, found.latitude);
    };
    const Bounds generous = area->grown(1.0);
    const Vec2 place = degreesOf(centre);
    if (generous.contains(place)) return;

    const bool metric = crs.metresPerUnit() == 1.0;
    const bool latitudeFits = generous.contains({generous.west, place.y()});
    if (!latitudeFits && area->contains(degreesOf(centre * (metric ? kFoot : 1.0 / kFoot))))
        throw Error(source.path.string(),
                    fmt::format("its CRS, {}, is in {}, but its points lie in that CRS's area only if they are in {}",
                                crs.name(), metric ? "metres" : "feet", metric ? "feet" : "metres"),
                    remedy);
    progress.note(fmt::format("{} lies outside the area of its CRS, {}; check it", source.path.string(), crs.name()));
}

}  // namespace

CloudSource CloudSource::open(const std::filesystem::path& path, const CloudOverrides& overrides,
                              const Progress& progress) {
    const CloudHeader header = CloudReader::open(path)->header();
    const bool given = !overrides.sourceCrs.empty() && (header.crs.empty() || overrides.overridesDeclared);
    if (!given && header.crs.empty()) throw Error(path.string(), "declares no CRS", "name it with --source-crs");
    const Crs crs = Crs::fromUserInput(given ? overrides.sourceCrs : header.crs);

    CloudSource source{path, summariseCloud(path, progress), crs.wkt()};
    if (source.summary.points == 0) throw Error(path.string(), "holds no points", "check the export");
    source.strays = leaveOutStrays(path, crs.metresPerUnit(), source.summary, progress);
    if (source.strays > 0) progress.note(path.string() + ": " + source.straysText());
    if (!overrides.overridesDeclared || !given) checkPlace(source, crs, progress);

    const double mapUnit = crs.isGeographic() ? 1.0 : crs.metresPerUnit();
    source.heightUnit = overrides.heightUnit.value_or(header.heightUnit.value_or(mapUnit));
    if (!overrides.heightUnit && !header.heightUnit && mapUnit != 1.0)
        progress.note(fmt::format(
            "{} declares no unit for its heights; taking that of x and y ({:.7g} m), which --height-unit overrides",
            path.string(), mapUnit));
    if (const double lowest = source.summary.lowest * source.heightUnit;
        !overrides.heightUnit && crs.onEarth() && lowest > kHighestOnEarth)
        throw Error(path.string(), fmt::format("its lowest point is {:.0f} m high, which is implausible", lowest),
                    "name the unit of its heights with --height-unit");
    return source;
}

std::string CloudSource::straysText() const {
    return fmt::format("{} stray {} far from all others, and left out", strays,
                       strays == 1 ? "point is" : "points are");
}

Bounds CloudSource::boundsIn(const Crs& target) const {
    constexpr int kSteps = 8;
    const Bounds& own = summary.bounds;
    std::vector<Vec2> places;
    for (int east = 0; east <= kSteps; ++east)
        for (int north = 0; north <= kSteps; ++north)
            places.emplace_back(own.west + own.width() * east / kSteps, own.south + own.height() * north / kSteps);
    Crs::fromUserInput(crs).transform(places, target);
    Bounds bounds;
    for (const Vec2& place : places)
        if (place.allFinite()) bounds.include(place);
    return bounds;
}

double CloudSource::density() const {
    // From the area within which a sampled point has a few others, so that empty parts of the bounds do not count.
    constexpr std::size_t kProbes = 256;
    const std::vector<Vec2>& sample = summary.sample;
    if (sample.size() < 2) return 1.0;
    const std::size_t neighbours = std::min<std::size_t>(12, sample.size() - 1);
    const Crs own = Crs::fromUserInput(crs);
    const Vec2 metres = own.metresPerUnit() * Vec2(own.isGeographic() ? std::cos(radians(sample[0].y())) : 1.0, 1.0);
    std::vector<double> areas;
    std::vector<double> distances(sample.size());
    for (std::size_t probe = 0; probe < sample.size(); probe += 1 + sample.size() / kProbes) {
        std::ranges::transform(sample, distances.begin(), [&](const Vec2& other) {
            return (other - sample[probe]).cwiseProduct(metres).squaredNorm();
        });
        std::ranges::nth_element(distances, distances.begin() + static_cast<std::ptrdiff_t>(neighbours));
        areas.push_back(kPi * distances[neighbours]);
    }
    return static_cast<double>(neighbours * summary.points) / static_cast<double>(sample.size()) /
           std::max(quantile(areas, 0.6), 1e-6);
}

double CloudSource::naturalCell() const {
    constexpr double kFinest = 0.25;
    return std::max(kFinest, cellForDensity(density()));
}

double cellForDensity(double pointsPerSquareMetre) {
    for (const double cell : {0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0})
        if (square(cell) * pointsPerSquareMetre >= 1.25) return cell;
    return 100.0;
}

}  // namespace cairn
