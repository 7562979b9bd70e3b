#include "engine/cues/information.hpp"

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr double kSight = 20.0;  // metres within which most of a patch's weight lies
constexpr double kReliefRate = 4.0;
constexpr MapWander kImageWander{.drift = 0.002, .mostInformation = 0.04};

/// A steep edge does not count without bound, since no two surveys put it in quite the same place.
Mat2 saturating(const Vec2& gradient, double noise) {
    return gradient * gradient.transpose() / (square(noise) + 0.25 * gradient.squaredNorm());
}

/// Light and shade change a colour's hue less than its brightness.
Mat2 ofImage(const Raster& window, int column, int row) {
    const auto logBrightness = [&](int c, int r) {
        float sum = 0.0F;
        for (int band = 0; band < window.bands; ++band) sum += window.at(c, r, band) + 4.0F;
        return std::log(sum);
    };
    Mat2 sum = saturating(gradientOf(window, column, row, logBrightness), 0.1);
    for (int band = 0; band < window.bands; ++band) {
        const auto hue = [&](int c, int r) { return std::log(window.at(c, r, band) + 4.0F) - logBrightness(c, r); };
        sum += saturating(gradientOf(window, column, row, hue), 0.03) / window.bands;
    }
    return sum;
}

/// An even slope tells nothing, as the vehicle's height and tilt absorb it.
Mat2 ofHeights(const Raster& window, int column, int row) {
    const auto height = [&](int c, int r) { return window.at(c, r); };
    return saturating(gradientOf(window, column, row, height) - gradientOf(window, column, row, height, 8), 0.1);
}

}  // namespace

InformationModel imageryInformation(const Site& site, double rate) {
    return {site.layer(kImageLayer), ofImage, rate, kSight, kImageWander};
}

InformationModel reliefInformation(const Site& site) {
    const auto surface = site.layer(kSurfaceLayer);
    return {surface ? surface : site.layer(kGroundLayer), ofHeights, kReliefRate, kSight};
}

}  // namespace cairn
