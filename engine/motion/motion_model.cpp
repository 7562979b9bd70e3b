#include "engine/motion/motion_model.hpp"

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/motion/wheels/kinematics.hpp"

namespace cairn {
namespace {

constexpr double kZeroedDriftSigma = 2.5e-4;

}  // namespace

PoseGaussian poseOf(const NavigationState& state) {
    return {{state.mean[state::kEast], state.mean[state::kNorth], wrapAngle(state.mean[state::kYaw])},
            state.covariance.topLeftCorner<3, 3>()};
}

OdometryStep::OdometryStep(const Odometer& from, const Odometer& to)
    : motion(from.T_local_body.inverse() * to.T_local_body),
      distance(to.travelled - from.travelled),
      grade(std::clamp((to.height - from.height) / std::max(distance, 1e-3), -0.6, 0.6)),
      seconds(to.movingSeconds - from.movingSeconds),
      alongVariance(to.alongVariance - from.alongVariance),
      acrossVariance(to.acrossVariance - from.acrossVariance),
      yawVariance(to.yawVariance - from.yawVariance),
      biasRemoved(to.biasRemoved - from.biasRemoved) {}

MotionModel::MotionModel(const Vehicle& vehicle, const MotionConfig& config, const LayerShift& shift)
    : hasGyro_(!vehicle.imus.empty()),
      hasCompass_(
          std::ranges::any_of(vehicle.imus, [](const ImuSensor& imu) { return imu.heading != Heading::Relative; })),
      config_(config),
      shift_(shift),
      driftSigma_(hasCompass_ ? 5e-5 : config.driftSigma) {}

void MotionModel::integrate(const LocalEstimate& local) {
    const Pose2 pose = planar(local.T_local_body);
    const LocalEstimate& last = last_ ? *last_ : local;
    const double seconds = local.standing ? 0.0 : std::clamp(toSeconds(local.time - last.time), 0.0, 1.0);
    const double metres = local.travelled - last.travelled;
    const double turned = std::abs(wrapAngle(pose.yaw - odometer_.T_local_body.yaw));

    // Within one spell of wheel spin the errors add up rather than average out.
    const double doubted = local.slipDistance - last.slipDistance;
    if (std::abs(local.time - slippedAt_) > 2 * kSecond) slipEpisode_ = 0.0;
    if (doubted > 0.0) slippedAt_ = local.time;
    const double slipVariance = square(slipEpisode_ + doubted) - square(slipEpisode_);
    slipEpisode_ += doubted;

    odometer_.T_local_body = pose;
    odometer_.height = local.T_local_body.translation().z();
    odometer_.travelled = local.travelled;
    odometer_.movingSeconds += seconds;
    odometer_.alongVariance +=
        square(config_.alongNoise) * metres + square(config_.turningShift) * turned + slipVariance;
    odometer_.acrossVariance +=
        square(config_.acrossNoise) * metres + square(config_.turningShift) * turned + 0.02 * slipVariance;
    const double walked = std::max(square(hasCompass_ ? 1.5e-3 : config_.yawWalk) * seconds,
                                   local.shakenYawVariance - last.shakenYawVariance);
    odometer_.yawVariance += hasGyro_ ? square(config_.yawPerTurn) * turned + walked : wheelYawVariance(turned, metres);
    last_ = local;
}

void MotionModel::addUnknownMotion(double sigma, double yawSigma) {
    odometer_.alongVariance += square(sigma);
    odometer_.acrossVariance += square(sigma * std::min(1.0, yawSigma));
    odometer_.yawVariance += square(yawSigma);
}

bool MotionModel::zeroGyro(double bias) {
    const std::optional<double> before = std::exchange(gyroBias_, bias);
    if (!before) {
        zeroedAfter_ = odometer_.travelled;
        driftSigma_ = std::min(driftSigma_, kZeroedDriftSigma);
    }
    // Until the filters have had the distance to learn the drift, a better zero simply makes it smaller.
    if (before && !hasCompass_ && odometer_.travelled > zeroedAfter_ + 100.0) odometer_.biasRemoved += bias - *before;
    return !before;
}

NavigationState MotionModel::prior(const PoseGaussian& pose) const {
    NavigationState state;
    state.mean << pose.pose.x, pose.pose.y, pose.pose.yaw, 1.0, 0.0, config_.climbSlip, 0.0, 0.0;
    state.covariance.diagonal() << 0.0, 0.0, 0.0, square(config_.scaleSigma), square(driftSigma_),
        square(config_.climbSlipSigma), square(shift_.sigma), square(shift_.sigma);
    state.covariance.topLeftCorner<3, 3>() = pose.covariance;
    return state;
}

MotionModel::Wander MotionModel::wander(const OdometryStep& step) const {
    const NavigationState stationary = prior({});
    Wander wander{stationary.mean, NavigationState::Vector::Ones(), NavigationState::Vector::Zero()};
    wander.variance.tail<5>() << square(config_.scaleWalk) * step.distance,
        square(hasCompass_ ? 0.2 * config_.driftWalk : config_.driftWalk) * step.seconds, square(0.01) * step.distance,
        square(shift_.walk) * step.distance, square(shift_.walk) * step.distance;
    // Unobserved, each keeps its prior spread. The scale and the drift have lasting parts, and are drawn back more
    // weakly.
    for (const int index : {state::kScale, state::kDrift, state::kClimbSlip, state::kShiftEast, state::kShiftNorth}) {
        const double lasting = index == state::kScale || index == state::kDrift ? 4.0 : 1.0;
        wander.retained[index] =
            std::exp(-wander.variance[index] / (2.0 * lasting * stationary.covariance(index, index)));
    }
    return wander;
}

}  // namespace cairn
