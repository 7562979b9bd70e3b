#pragma once

#include "engine/geo/pose.hpp"

namespace cairn {

struct PoseGaussian {
    Pose2 pose;
    Mat3 covariance = Mat3::Identity();  // east, north, yaw

    double radius95() const { return ellipse95(covariance.topLeftCorner<2, 2>()).major; }
    /// That which a Gaussian error exceeds once in a million samples.
    double protectionRadius() const { return 5.26 / 2.448 * radius95(); }
    /// The squared Mahalanobis distance between the two positions.
    double separation(const PoseGaussian& other) const;
    PoseGaussian widened(double sigma) const;
};

/// The separation that two estimates of one place stay below 999 times in 1000.
constexpr double kSamePlace = 13.8;

/// Covariance intersection: honest however much of their errors the two share.
PoseGaussian intersect(const PoseGaussian& first, const PoseGaussian& second);

/// An opinion on a pose, which may be silent in some directions.
struct PoseMeasurement {
    Pose2 pose;
    Mat3 information = Mat3::Zero();
};

/// The measurement that would turn `before` into `after`.
PoseMeasurement equivalentMeasurement(const PoseGaussian& before, const PoseGaussian& after);

}  // namespace cairn
