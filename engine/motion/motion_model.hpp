#pragma once

#include <optional>

#include "engine/geo/pose_gaussian.hpp"
#include "engine/motion/kalman.hpp"
#include "engine/motion/layer_shift.hpp"
#include "engine/motion/local_estimate.hpp"
#include "engine/motion/motion_config.hpp"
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
    kShiftEast,  // where a displaced layer shows a place, less where it is
    kShiftNorth,
    kSize
};
}  // namespace state

using NavigationState = Gaussian<state::kSize>;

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
    MotionModel(const Vehicle& vehicle, const MotionConfig& config, const LayerShift& shift = {});

    void integrate(const LocalEstimate& local);
    /// For a time in which nothing was measured.
    void addUnknownMotion(double sigma, double yawSigma);
    /// Takes the gyro's bias as measured at rest. True the first time, when the drift shrinks to driftSigma().
    bool zeroGyro(double bias);

    const Odometer& odometer() const { return odometer_; }
    double driftSigma() const { return driftSigma_; }
    const LayerShift& layerShift() const { return shift_; }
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
    MotionConfig config_;
    LayerShift shift_;
    double driftSigma_;
    Odometer odometer_;
    std::optional<LocalEstimate> last_;
    std::optional<double> gyroBias_;
    double zeroedAfter_ = 0.0;
    double slipEpisode_ = 0.0;
    Time slippedAt_ = 0;
};

}  // namespace cairn
