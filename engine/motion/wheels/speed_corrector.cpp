#include "engine/motion/wheels/speed_corrector.hpp"

namespace cairn {
namespace {

constexpr Time kRefresh = 45 * kMillisecond;  // fast wheel encoders need no fresh features for each sample

}  // namespace

SpeedCorrector::SpeedCorrector(const std::string& modelJson)
    : model_(modelJson.empty() ? SpeedModel() : SpeedModel::fromJson(modelJson)),
      features_(model_.features()),
      window_(model_.windowSeconds, model_.windowSamples) {}

SpeedCorrector::SpeedCorrector(const Vehicle& vehicle) : SpeedCorrector(vehicle.speedModel) {
    if (!vehicle.speedModel.empty()) rescale_ = model_.speedScale / vehicle.wheels.speedScale;
}

void SpeedCorrector::addImu(Time time, const Vec3& bodyRate, const Vec3& bodyAcceleration) {
    if (!features_.empty()) window_.addImu(time, bodyRate, bodyAcceleration);
}

double SpeedCorrector::factor(const WheelSample& sample) {
    if (features_.empty()) return rescale_ * model_.constant;
    window_.addWheels(sample);
    if (!computedAt_ || std::abs(sample.time - *computedAt_) >= kRefresh) {
        factor_ = window_.ready() ? model_.factor(window_.features(features_)) : model_.constant;
        computedAt_ = sample.time;
    }
    return rescale_ * factor_;
}

}  // namespace cairn
