#include "engine/link/ros/ros_bridge.hpp"

#include "engine/base/error.hpp"
#include "engine/io/mavlink/autopilot_sensors.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

/// With a slash before it and none after; empty for the root.
std::string namespaceFrom(std::string name) {
    while (name.ends_with('/')) name.pop_back();
    if (!name.empty() && !name.starts_with('/')) name = "/" + name;
    if (lowerCase(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_/") != std::string::npos ||
        name.find("//") != std::string::npos)
        throw UsageError("--namespace", "is not a ROS name", "use letters, digits, underscores and single slashes");
    return name;
}

}  // namespace

RosBridge::RosBridge(const OnboardOptions& options, const FrameNames& frames, std::string vehicleName)
    : frames_(frames),
      vehicleName_(std::move(vehicleName)),
      namespace_(namespaceFrom(options.rosNamespace)),
      mapToOdomOnly_(options.mapToOdomOnly),
      robotOdometry_(frames),
      node_(options.domain),
      local_(advertise(kLocalOdometry, 10)),
      global_(advertise(kGlobalOdometry, 10)),
      transforms_(options.publishTf ? std::optional(advertise(kTransforms, 100)) : std::nullopt),
      fix_(advertise(kNavSat, 10)),
      particles_(advertise(kParticlePoses, 1)),
      diagnostics_(advertise(kDiagnostics, 10)) {
    estimate_.reason = "no sensor data has arrived yet";
    if (!options.publishTf) return;
    const Pose3 T_map_near(Eigen::Translation3d(frames.nearOrigin.x(), frames.nearOrigin.y(), 0.0));
    node_.advertise(inNamespace(kStaticTransforms), kStaticTransforms.type, DdsNode::Delivery::Latched, 1)
        .write(encodeTransforms({{systemTime(), frames.map, frames.nearMap(), T_map_near}}));
}

/// A reliable writer serves both kinds of reader, and one that keeps only its last few samples waits for neither.
DdsNode::Publisher RosBridge::advertise(const RosTopic& topic, int depth) {
    return node_.advertise(inNamespace(topic), topic.type, DdsNode::Delivery::Reliable, depth);
}

void RosBridge::subscribe(const OnboardOptions& options, const Vehicle& vehicle,
                          std::function<void(Message)> onMessage) {
    std::vector<DdsNode::Subscription> all;
    all.push_back({inNamespace(kInitialPose), {std::string(kInitialPose.type)}, false, false});
    if (transforms_) all.push_back({inNamespace(kTransforms), {std::string(kTransforms.type)}, false, mapToOdomOnly_});
    if (options.log.empty()) {
        all.push_back({inNamespace(kStaticTransforms), {std::string(kStaticTransforms.type)}, true, false});
        if (!options.truthTopic.empty())
            all.push_back(
                {options.truthTopic,
                 {std::string(kOdometryType), std::string(kPoseStampedType), std::string(kPoseWithCovarianceType)}});
        for (const SensorTopic& sensor : topicsOf(vehicle)) {
            if (!options.mavlinkIn.empty() && sensor.name.starts_with(kAutopilotTopics)) continue;
            const bool known = std::ranges::count(all, sensor.name, &DdsNode::Subscription::topic) > 0;
            if (!known && (sensor.role != SensorRole::Gnss || options.nmeaIn.empty()))
                all.push_back({sensor.name, typesFor(sensor.role), sensor.role == SensorRole::CameraInfo});
        }
    }
    node_.announceAs(namespace_.empty() ? "/" : namespace_, "cairn");
    node_.subscribe(std::move(all), [this, onMessage = std::move(onMessage), click = inNamespace(kInitialPose),
                                     moving = inNamespace(kTransforms)](Message message) {
        if (message.topic == click) message.topic = kInitialPose.name;
        if (message.topic != moving) return onMessage(std::move(message));
        const std::scoped_lock lock(odometryMutex_);
        robotOdometry_.note(message.raw());
    });
}

bool RosBridge::yieldsOdom() const {
    const std::scoped_lock lock(odometryMutex_);
    return mapToOdomOnly_ || robotOdometry_.exists();
}

void RosBridge::publishPose(const LiveEstimate& live) {
    if (live.status != Status::Lost) global_.write(encodeGlobalOdometry(live, frames_));
    // Cairn's own dead reckoning is not in the odom frame once another node owns that.
    local_.write(encodeLocalOdometry(
        live, yieldsOdom() ? FrameNames{frames_.map, "cairn_" + frames_.odom, frames_.base} : frames_));
    if (!transforms_) return;
    if (!yieldsOdom()) return transforms_->write(encodeFrames(live, frames_));
    std::unique_lock lock(odometryMutex_);
    const std::optional<FrameTransform> mapToOdom = robotOdometry_.mapToOdom(live);
    lock.unlock();
    if (mapToOdom) transforms_->write(encodeTransforms({*mapToOdom}));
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
