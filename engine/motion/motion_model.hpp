#pragma once

#include <optional>

#include "engine/motion/local_estimate.hpp"
#include "engine/sensors/event.hpp"
#include "engine/motion/kalman.hpp"
#include "engine/sensors/vehicle.hpp"

// The state and the motion model that the global EKF and the particle filter share.
namespace cairn {

namespace state {
enum Index {
    kEast,
    kNorth,
    kYaw,
    kScale,      // true distance over the wheels'
    kDrift,      // rad/s of yaw that the gyro gains
    kClimbSlip,  // the scale that is lost to a grade of one
    kImageEast,  // where the imagery shows a place, less where it is
    kImageNorth,
    kSize
};
}  // namespace state

using NavigationState = Gaussian<state::kSize>;

// Sigmas of odometry after one metre; the variances grow in proportion.
constexpr double kAlongNoise = 0.075;
constexpr double kAcrossNoise = 0.05;
constexpr double kScaleWalk = 0.0015;

struct PoseGaussian {
    Pose2 pose;
    Mat3 covariance = Mat3::Identity();

    double radius95() const { return ellipse95(covariance.topLeftCorner<2, 2>()).major; }
    /// That which a Gaussian error exceeds once in a million samples.
    double protectionRadius() const { return 5.26 / 2.448 * radius95(); }
    /// The squared Mahalanobis distance between the two positions.
    double separation(const PoseGaussian& other) const;
    PoseGaussian widened(double sigma) const;
};

/// The covariance to add so that the 95 % ellipse takes in a place this far away.
inline Mat2 spanning(const Vec2& offset) {
    return 1.2 / kChiSquare95 * offset * offset.transpose();
}

PoseGaussian poseOf(const NavigationState& state);

/// Running totals of dead reckoning and of its doubts; the motion between any two readings is their difference.
struct Odometer {
    Pose2 T_local_body;
    double height = 0.0;
    double travelled = 0.0;
    double movingSeconds = 0.0;
    double alongVariance = 0.0;
    double acrossVariance = 0.0;
    double yawVariance = 0.0;
    double biasRemoved = 0.0;  // from the gyro since it was first zeroed: that much less drift is left
};

struct OdometryStep {
    OdometryStep(const Odometer& from, const Odometer& to);

    Pose2 motion;
    double distance;
    double grade;
    double seconds;
    double alongVariance;
    double acrossVariance;
    double yawVariance;
    double biasRemoved;
};

/// How wrong one vehicle's dead reckoning may be.
class MotionModel {
public:
    /// `imageSigma` is how far the site's imagery may lie from where it should.
    MotionModel(const Vehicle& vehicle, double imageSigma);

    void integrate(const LocalEstimate& local);
    /// For a time in which nothing was measured.
    void addUnknownMotion(double sigma, double yawSigma);
    /// Takes the gyro's bias as measured at rest. True the first time, when the drift shrinks to driftSigma().
    bool zeroGyro(double bias);

    const Odometer& odometer() const { return odometer_; }
    double driftSigma() const { return driftSigma_; }
    double imageSigma() const { return imageSigma_; }
    /// The state at this pose, with nothing yet known of the biases.
    NavigationState prior(const PoseGaussian& pose) const;

    /// The biases wander and are drawn back: each is multiplied by `retained` about its prior mean, and gains
    /// `variance`.
    struct Wander {
        NavigationState::Vector centre;
        NavigationState::Vector retained;
        NavigationState::Vector variance;
    };
    Wander wander(const OdometryStep& step) const;

private:
    bool hasGyro_;
    bool hasCompass_;
    double imageSigma_;
    double driftSigma_;
    Odometer odometer_;
    std::optional<LocalEstimate> last_;
    std::optional<double> gyroBias_;
    double zeroedAfter_ = 0.0;
    double slipEpisode_ = 0.0;
    Time slippedAt_ = 0;
};

}  // namespace cairn
