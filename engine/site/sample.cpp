#include "engine/site/sample.hpp"

#include <fmt/format.h>

#include "engine/base/error.hpp"

namespace cairn {
namespace {

std::optional<double> known(double value) {
    return std::isnan(value) ? std::nullopt : std::optional(value);
}

Raster cellAt(const Layer& layer, const Vec2& place) {
    return layer.read(Bounds::around(place, 0.0));
}

std::optional<double> heightAt(const Site& site, const std::string& name, const Vec2& place) {
    const std::shared_ptr<const Layer> layer = site.layer(name);
    return layer ? known(cellAt(*layer, place).values[0]) : std::nullopt;
}

void sampleImage(const Layer& image, const Vec2& place, SiteSample& sample) {
    const Raster cell = cellAt(image, place);
    if (std::isnan(cell.values[0])) return;
    const auto level = [&](int band) { return static_cast<int>(std::lround(cell.at(0, 0, band))); };
    const std::array<int, 3> bands = displayBands(image.info().bands);
    sample.rgb = {level(bands[0]), level(bands[1]), level(bands[2])};
    if (const std::optional<int> nir = image.info().bandNamed("nir")) sample.nir = level(*nir);
}

void sampleLearnedSlope(const Layer& layer, const Vec2& place, SiteSample& sample) {
    const std::optional<int> slope = layer.info().bandNamed("slope");
    const std::optional<int> sigma = layer.info().bandNamed("slope_sigma");
    const Raster cell = cellAt(layer, place);
    if (!slope || std::isnan(cell.at(0, 0, *slope))) return;
    sample.slope = cell.at(0, 0, *slope);
    sample.slopeSigma = sigma ? known(cell.at(0, 0, *sigma)) : std::nullopt;
    sample.slopeLayer = layer.info().name;
}

/// Central differences about the cell; one-sided at an edge of the data.
std::optional<double> groundSlope(const Layer& ground, const Vec2& place) {
    const Raster around = ground.read(cellAt(ground, place).grid.bounds().grown(ground.info().grid.cell));
    const auto rise = [centre = around.at(1, 1)](double before, double after) {
        if (std::isnan(before)) return after - centre;
        return std::isnan(after) ? centre - before : (after - before) / 2.0;
    };
    const double steepest = std::hypot(rise(around.at(0, 1), around.at(2, 1)), rise(around.at(1, 0), around.at(1, 2)));
    return known(std::atan(steepest / around.grid.cell));
}

}  // namespace

SiteSample sampleSite(const Site& site, const Vec2& place, const std::string& vehicleName) {
    const Bounds& bounds = site.bounds();
    const auto covers = [&](const std::string& name) { return site.layer(name)->info().grid.bounds().contains(place); };
    if (!bounds.contains(place) && std::ranges::none_of(site.layerNames(), covers))
        throw Error(site.path().string(), fmt::format("{}, {} lies outside it", place.x(), place.y()),
                    fmt::format("choose x from {:.0f} to {:.0f} and y from {:.0f} to {:.0f} in {}", bounds.west,
                                bounds.east, bounds.south, bounds.north, site.crs().name()));

    SiteSample sample;
    sample.elevation = heightAt(site, kGroundLayer, place);
    sample.surface = heightAt(site, kSurfaceLayer, place);
    if (const auto image = site.layer(kImageLayer)) sampleImage(*image, place, sample);
    for (const std::string& name : site.layerNames()) {
        const bool wanted = vehicleName.empty() ? name.ends_with("/slope") : name == learnedName(vehicleName, "slope");
        if (wanted && !sample.slope) sampleLearnedSlope(*site.layer(name), place, sample);
    }
    if (!sample.slope && sample.elevation) {
        sample.slope = groundSlope(*site.layer(kGroundLayer), place);
        if (sample.slope) sample.slopeLayer = kGroundLayer;
    }
    return sample;
}

std::array<int, 3> displayBands(const std::vector<std::string>& bands) {
    const auto numberOf = [&](const char* name) {
        return static_cast<int>(std::ranges::find(bands, name) - bands.begin());
    };
    for (const std::array<int, 3>& choice : {std::array{numberOf("red"), numberOf("green"), numberOf("blue")},
                                             std::array{numberOf("nir"), numberOf("red"), numberOf("green")}})
        if (std::ranges::max(choice) < std::ssize(bands)) return choice;
    return {0, 0, 0};
}

}  // namespace cairn
