#include "engine/motion/motion_model.hpp"

#include <utility>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

// Sigmas after one metre, radian or second; the variances grow in proportion.
constexpr double kTurningShift = 0.05;  // a skid turn does not keep its centre
constexpr double kImageWalk = 0.04;
constexpr double kDriftWalk = 1.8e-5;

constexpr double kZeroedDriftSigma = 2.5e-4;
constexpr double kScaleSigma = 0.05;
constexpr double kClimbSlip = 0.15;
constexpr double kClimbSlipSigma = 0.2;

}  // namespace

double PoseGaussian::separation(const PoseGaussian& other) const {
    const Vec2 apart = pose.position() - other.pose.position();
    const Mat2 sum = (covariance + other.covariance).topLeftCorner<2, 2>();
    return apart.dot(sum.inverse() * apart);
}

PoseGaussian PoseGaussian::widened(double sigma) const {
    PoseGaussian wider = *this;
    wider.covariance.diagonal().head<2>().array() += square(sigma);
    return wider;
}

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

MotionModel::MotionModel(const Vehicle& vehicle, double imageSigma)
    : hasGyro_(!vehicle.imus.empty()),
      hasCompass_(
          std::ranges::any_of(vehicle.imus, [](const ImuSensor& imu) { return imu.heading != Heading::Relative; })),
      imageSigma_(imageSigma),
      driftSigma_(hasCompass_ ? 5e-5 : 1.5e-3) {}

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
    odometer_.alongVariance += square(kAlongNoise) * metres + square(kTurningShift) * turned + slipVariance;
    odometer_.acrossVariance += square(kAcrossNoise) * metres + square(kTurningShift) * turned + 0.02 * slipVariance;
    const double walked = hasCompass_
                              ? square(1.5e-3) * seconds
                              : std::max(square(7e-4) * seconds, local.shakenYawVariance - last.shakenYawVariance);
    odometer_.yawVariance += hasGyro_ ? square(0.006) * turned + walked : square(0.2) * turned + square(0.03) * metres;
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
    state.mean << pose.pose.x, pose.pose.y, pose.pose.yaw, 1.0, 0.0, kClimbSlip, 0.0, 0.0;
    state.covariance.diagonal() << 0.0, 0.0, 0.0, square(kScaleSigma), square(driftSigma_), square(kClimbSlipSigma),
        square(imageSigma_), square(imageSigma_);
    state.covariance.topLeftCorner<3, 3>() = pose.covariance;
    return state;
}

MotionModel::Wander MotionModel::wander(const OdometryStep& step) const {
    const NavigationState stationary = prior({});
    Wander wander{stationary.mean, NavigationState::Vector::Ones(), NavigationState::Vector::Zero()};
    wander.variance.tail<5>() << square(kScaleWalk) * step.distance,
        square(hasCompass_ ? 0.2 * kDriftWalk : kDriftWalk) * step.seconds, square(0.01) * step.distance,
        square(kImageWalk) * step.distance, square(kImageWalk) * step.distance;
    // Unobserved, each keeps its prior spread. The scale and the drift have lasting parts, and are drawn back more
    // weakly.
    for (const int index : {state::kScale, state::kDrift, state::kClimbSlip, state::kImageEast, state::kImageNorth}) {
        const double lasting = index == state::kScale || index == state::kDrift ? 4.0 : 1.0;
        wander.retained[index] =
            std::exp(-wander.variance[index] / (2.0 * lasting * stationary.covariance(index, index)));
    }
    return wander;
}

}  // namespace cairn
