#pragma once

#include "engine/link/live_pose.hpp"

namespace cairn {

/// The pose as a GNSS receiver would put it. Directions are against true north.
struct GeoPose {
    Time utc = 0;
    Status status = Status::Lost;  // when lost, nothing below means anything
    LatLon place;
    double height = 0.0;  // in the site's vertical datum, which is taken for sea level
    std::optional<double> geoidSeparation;
    Vec3 velocity = Vec3::Zero();  // east, north, up
    double heading = 0.0;          // degrees
    Mat2 covariance = Mat2::Zero();
    double heightSigma = 0.0;

    bool hasFix() const { return status != Status::Lost; }
    /// One sigma, along the worst direction.
    double horizontalSigma() const { return ellipse95(covariance).major / std::sqrt(kChiSquare95); }
};

/// Lost where the site has no latitude and longitude. A sensor clock that is plainly not UTC gives way to the system's.
GeoPose geoPoseOf(const LiveEstimate& live, const Crs& crs);

Time systemTime();

}  // namespace cairn
