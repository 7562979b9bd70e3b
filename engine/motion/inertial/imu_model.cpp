#include "engine/motion/inertial/imu_model.hpp"

#include <utility>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr double kDefaultRateSigma = 0.005;
constexpr double kDefaultForceSigma = 0.1;
constexpr double kDefaultTiltSigma = radians(0.5);
constexpr double kRestBlockSeconds = 0.5;
constexpr double kBiasMemorySeconds = 10.0;
constexpr double kWorstYawWalk = 4e-3;  // after one second; a gyro that jitters more is showing real vibration

double varianceOf(std::optional<double> setting, double claimed, double defaultSigma) {
    if (setting) return square(*setting);
    return claimed > 0.0 ? claimed : square(defaultSigma);
}

}  // namespace

ImuModel::ImuModel(ImuSensor sensor) : sensor_(std::move(sensor)) {}

std::optional<double> ImuModel::yawRateBias() const {
    return biasSeconds_ > 0.0 ? std::optional(bias_.z()) : std::nullopt;
}

BodyImu ImuModel::read(const ImuSample& sample, bool wheelsStand, Notices& notices) {
    BodyImu body;
    if (lastTime_) body.interval = std::clamp(toSeconds(sample.time - *lastTime_), 1e-3, 0.2);
    lastTime_ = sample.time;
    const Mat3 mount = sensor_.T_body_sensor.linear();

    if (sample.angularVelocity) {
        const Vec3 rate = mount * sensor_.gyroScale.cwiseProduct(*sample.angularVelocity - sensor_.gyroBias);
        learnBias(rate, body.interval, wheelsStand);
        body.rate = rate - bias_;
        body.shakenYawVariance = shakenYawVariance(body.rate->z(), body.interval);
        body.rateVariance =
            std::clamp(varianceOf(sensor_.gyroSigma, sample.angularVelocityVariance, kDefaultRateSigma), 1e-8, 1e-3);
        if (!sensor_.gyroSigma && !(sample.angularVelocityVariance > 0.0) && !std::exchange(toldOfNoise_, true))
            notices.push_back({sample.time, notice::ImuNoiseUnstated{sensor_.topic}});
    }
    if (sample.orientation) {
        body.rpy = rpyFromRotation(sample.orientation->normalized().toRotationMatrix() * mount.transpose());
        body.tiltVariance = std::clamp(varianceOf(sensor_.tiltSigma, sample.tiltVariance, kDefaultTiltSigma),
                                       square(radians(0.05)), square(radians(2.0)));
    }
    if (sample.acceleration) readForce(sample, body, notices);
    lastRate_ = body.rate;
    return body;
}

/// A shaken gyro is far noisier than it claims to be. Second differences keep that noise and drop the steering.
double ImuModel::shakenYawVariance(double yawRate, double interval) {
    const double step = lastRate_ ? yawRate - lastRate_->z() : 0.0;
    yawRateNoise_ += interval * (square(step - std::exchange(lastYawRateStep_, step)) / 6.0 - yawRateNoise_);
    return std::min(yawRateNoise_ * interval, square(kWorstYawWalk)) * interval;
}

void ImuModel::readForce(const ImuSample& sample, BodyImu& body, Notices& notices) {
    Vec3 force = sensor_.T_body_sensor.linear() * (*sample.acceleration - sensor_.accelerationBias);
    body.forceAtSensor = force;
    forceSeconds_ = std::min(forceSeconds_ + body.interval, 5.0);
    meanForce_ += (force - meanForce_) * (body.interval / forceSeconds_);
    gravity_ = meanForce_.norm();

    // No ground vehicle leans this far for long: the mount or the units are wrong.
    const bool upright = meanForce_.z() > 0.6 * gravity_ && gravity_ > 1.3 && gravity_ < 15.0;
    if (!upright && forceSeconds_ > 1.0 && !std::exchange(toldOfGravity_, true))
        notices.push_back({sample.time, notice::GravityAstray{sensor_.topic, meanForce_}});
    if (!upright) return;

    if (body.rate && lastRate_) {
        const Vec3 arm = sensor_.T_body_sensor.translation();
        force -= body.rate->cross(body.rate->cross(arm)) + ((*body.rate - *lastRate_) / body.interval).cross(arm);
    }
    if (lastForce_)
        vibration_ += std::min(1.0, body.interval / 0.3) * ((force - *lastForce_).squaredNorm() / 6.0 - vibration_);
    lastForce_ = force;
    body.force = force;
    body.forceVariance = std::max(vibration_, square(sensor_.accelerationSigma.value_or(kDefaultForceSigma)));
}

/// A block of rest counts only if the next one agrees with it: the body rocks after stopping, and wheels that report
/// slowly start to turn before they say so.
void ImuModel::learnBias(const Vec3& rate, double interval, bool wheelsStand) {
    if (!wheelsStand) {
        restSum_.setZero();
        restSeconds_ = 0.0;
        lastRest_.reset();
        return;
    }
    restSum_ += rate * interval;
    restSeconds_ += interval;
    if (restSeconds_ < kRestBlockSeconds) return;

    const Vec3 rest = std::exchange(restSum_, Vec3::Zero()) / std::exchange(restSeconds_, 0.0);
    const double largestChange = biasSeconds_ > 1.0 ? 0.01 : 0.15;
    if (lastRest_ && (rest - *lastRest_).norm() < 0.005 && (*lastRest_ - bias_).norm() < largestChange) {
        biasSeconds_ = std::min(biasSeconds_ + kRestBlockSeconds, kBiasMemorySeconds);
        bias_ += (*lastRest_ - bias_) * (kRestBlockSeconds / biasSeconds_);
    }
    lastRest_ = rest;
}

}  // namespace cairn
