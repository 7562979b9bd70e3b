#include "engine/link/ros/ros_bridge.hpp"

namespace cairn {

RosBridge::RosBridge(const OnboardOptions& options, const FrameNames& frames, std::string vehicleName)
    : frames_(frames),
      vehicleName_(std::move(vehicleName)),
      node_(options.domain),
      local_(advertise(kLocalOdometry, 10)),
      global_(advertise(kGlobalOdometry, 10)),
      transforms_(options.publishTf ? std::optional(advertise(kTransforms, 100)) : std::nullopt),
      fix_(advertise(kNavSat, 10)),
      particles_(advertise(kParticlePoses, 1)),
      diagnostics_(advertise(kDiagnostics, 10)) {
    estimate_.reason = "no sensor data has arrived yet";
}

/// A reliable writer serves both kinds of reader, and one that keeps only its last few samples waits for neither.
DdsNode::Publisher RosBridge::advertise(const RosTopic& topic, int depth) {
    return node_.advertise(topic.name, topic.type, DdsNode::Delivery::Reliable, depth);
}

void RosBridge::subscribe(const OnboardOptions& options, const Vehicle& vehicle,
                          std::function<void(Message)> onMessage) {
    std::vector<DdsNode::Subscription> all;
    all.push_back({std::string(kInitialPose.name), {std::string(kInitialPose.type)}, false, false});
    if (options.log.empty()) {
        all.push_back({std::string(kStaticTransforms.name), {std::string(kStaticTransforms.type)}, true, false});
        if (!options.truthTopic.empty())
            all.push_back(
                {options.truthTopic,
                 {std::string(kOdometryType), std::string(kPoseStampedType), std::string(kPoseWithCovarianceType)}});
        for (const SensorTopic& sensor : topicsOf(vehicle)) {
            const bool known = std::ranges::count(all, sensor.name, &DdsNode::Subscription::topic) > 0;
            if (!known && (sensor.role != SensorRole::Gnss || options.nmeaIn.empty()))
                all.push_back({sensor.name, typesFor(sensor.role), sensor.role == SensorRole::CameraInfo});
        }
    }
    node_.subscribe(std::move(all), std::move(onMessage));
}

void RosBridge::publishPose(const LiveEstimate& live) const {
    if (live.status != Status::Lost) global_.write(encodeGlobalOdometry(live, frames_));
    local_.write(encodeLocalOdometry(live, frames_));
    if (transforms_) transforms_->write(encodeFrames(live, frames_));
}

void RosBridge::publishFix(const LiveEstimate& live, const Crs& crs) const {
    fix_.write(encodeNavSat(live, crs, frames_));
}

void RosBridge::publishDiagnostics(Status status, Time time) const {
    const std::scoped_lock lock(mutex_);
    Health health = health_;
    health.time = time;
    const std::string reason = status == estimate_.status ? estimate_.reason : "the latest estimate is too old";
    diagnostics_.write(encodeDiagnostics(health, status, reason, vehicleName_));
}

void RosBridge::onEstimate(const Estimate& estimate) {
    const std::scoped_lock lock(mutex_);
    estimate_ = estimate;
}

void RosBridge::onParticles(const ParticleCloud& cloud) {
    constexpr std::size_t kParticlesPublished = 500;
    const std::scoped_lock lock(mutex_);
    if (particleRate_.admit(cloud.time) && particles_.hasReaders())
        particles_.write(
            encodeParticlePoses(thinned(cloud, kParticlesPublished), estimate_.T_map_body.translation().z(), frames_));
}

void RosBridge::onHealth(const Health& health) {
    const std::scoped_lock lock(mutex_);
    health_ = health;
}

}  // namespace cairn
