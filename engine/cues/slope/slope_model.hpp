#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "engine/observe/observation.hpp"
#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"

// A slope is a vector that points uphill and whose length is the steepness in radians.
namespace cairn {

/// The bands of a slope layer. One of the total form has only the first two.
inline const std::vector<std::string> kSlopeBands = {"slope", "slope_sigma", "slope_east", "slope_north"};
enum SlopeBand { kSteepnessBand, kSlopeSigmaBand, kSlopeEastBand, kSlopeNorthBand };

/// The slope, ahead and to the left, of the plane that the body stands on.
Vec2 slopeUnder(double roll, double pitch);

/// A slope layer is read as it is, or blurred by this many cells: often its finest detail is noise.
inline constexpr std::array kSlopeBlurs = {0.0, 1.0, 2.0};

/// How the slope that a survey felt along one axis differed from the layer.
struct SlopeMisfit {
    double sigma = 0.0;
    double metres = 0.0;  // over which its correlation falls to 1/e
    int blur = 0;         // the index of that which fitted best
};

/// How a vehicle's attitude differs from a slope layer.
struct SlopeModel {
    Vec2 offset = Vec2::Zero();  // ahead and left: what the IMU reads on level ground
    Vec2 lean = Vec2::Zero();    // and what it adds for each m/s^2 along the same axis
    double noiseSigma = radians(0.9);
    double usualSigma = radians(0.3);  // the layer's own, away from any drive
    bool onDem = true;                 // else the layer knows nothing where its sigma is the usual one
    std::optional<std::array<SlopeMisfit, 2>> misfit = {};  // ahead and left
    bool learned = false;                                   // else all this is assumed

    /// The slope of the ground, ahead and to the left.
    Vec2 felt(const AttitudeSample& sample) const;

    std::string serialise() const;
    static SlopeModel parse(const std::string& json, const std::string& source);
};

/// The slopes that a vehicle of this size feels on the ground, worked out as they are read.
std::shared_ptr<const Layer> slopesOfGround(std::shared_ptr<const Layer> ground, const WheelGeometry& wheels);

/// The same slopes under a Gaussian blur with a sigma of `cells`.
std::shared_ptr<const Layer> blurredSlopes(std::shared_ptr<const Layer> slopes, double cells);

struct SlopeMap {
    std::shared_ptr<const Layer> layer;
    SlopeModel model;
};

/// What was learned for this vehicle, or else the slopes of the site's ground, or else nothing.
std::optional<SlopeMap> slopeMapOf(const Site& site, const Vehicle& vehicle);

}  // namespace cairn
