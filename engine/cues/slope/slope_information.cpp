#include "engine/cues/slope/slope_information.hpp"

#include "engine/base/statistics.hpp"
#include "engine/cues/slope/slope_model.hpp"

namespace cairn {
namespace {

constexpr double kReadingsPerMetre = 0.35;

LocalInformation ofSlopes(const SlopeModel& model) {
    return [model](const Raster& window, int column, int row) {
        const double variance = square(window.at(column, row, kSlopeSigmaBand));
        const bool total = window.bands <= kSlopeEastBand;
        Mat2 sum = Mat2::Zero();
        for (int band = total ? kSteepnessBand : kSlopeEastBand; band < (total ? kSlopeSigmaBand : window.bands);
             ++band) {
            const Vec2 gradient = gradientOf(window, column, row, [&](int c, int r) { return window.at(c, r, band); });
            sum += gradient * gradient.transpose() / (square(model.noiseSigma) + variance);
        }
        return Mat2(sum * (model.onDem ? 1.0 : std::max(0.0, 1.0 - variance / square(model.usualSigma))));
    };
}

}  // namespace

InformationModel slopeInformation(const Site& site, const Vehicle& vehicle, const CueTraits&) {
    const auto slopes = slopeMapOf(site, vehicle);
    if (!slopes) return {};
    return {slopes->layer, ofSlopes(slopes->model), kReadingsPerMetre};
}

InformationModel groundSlopeInformation(const Site& site, const Vehicle& vehicle, const CueTraits&) {
    return {slopesOfGround(site.layer(kGroundLayer), vehicle.wheels), ofSlopes({}), kReadingsPerMetre};
}

}  // namespace cairn
