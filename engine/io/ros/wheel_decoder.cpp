#include "engine/io/ros/wheel_decoder.hpp"

#include <fmt/format.h>

#include "engine/base/error.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

/// An arm or a mast may publish on the same topic, so the wheels need not be in the first messages.
constexpr std::size_t kMessagesBeforeJudging = 500;
constexpr std::size_t kMostJointNames = 256;

}  // namespace

WheelSample wheelsFromTwist(const WheelGeometry& geometry, Time time, double speed, double yawRate) {
    constexpr double kLeastSpeedToSteer = 0.05;
    WheelSample sample{time, speed - yawRate * geometry.track / 2.0, speed + yawRate * geometry.track / 2.0, {}};
    if (geometry.drive == Drive::Ackermann && std::abs(speed) > kLeastSpeedToSteer)
        sample.steering = std::atan(yawRate * geometry.base / speed);
    return sample;
}

WheelSample wheelsFromSteering(const WheelGeometry& geometry, Time time, double speed, double steering) {
    WheelSample sample =
        wheelsFromTwist(geometry, time, speed, geometry.base > 0.0 ? speed * std::tan(steering) / geometry.base : 0.0);
    sample.steering = steering;
    return sample;
}

void WheelDecoder::Joint::update(Time now, double newPosition, double newRate) {
    // Many drivers fill in only the angle, and leave the rate out or at zero.
    reportsRate = reportsRate || (std::isfinite(newRate) && newRate != 0.0);
    if (reportsRate || !std::isfinite(newPosition)) {
        rate = newRate;
    } else if (position && now > time) {
        const bool mayWrap = std::abs(newPosition) <= 2.0 * kPi && std::abs(*position) <= 2.0 * kPi;
        rate = (mayWrap ? wrapAngle(newPosition - *position) : newPosition - *position) / toSeconds(now - time);
    } else if (!rate && newRate == 0.0) {
        rate = 0.0;
    }
    if (!std::isfinite(newPosition)) return;
    position = newPosition;
    time = now;
}

WheelDecoder::WheelDecoder(const Vehicle& vehicle)
    : geometry_(vehicle.wheels),
      topic_(vehicle.wheelSensor.topic),
      left_(jointsNamed(vehicle.wheelSensor.left)),
      right_(jointsNamed(vehicle.wheelSensor.right)),
      steering_(jointsNamed(vehicle.wheelSensor.steering)) {}

std::vector<WheelDecoder::Joint> WheelDecoder::jointsNamed(const std::vector<std::string>& names) {
    std::vector<Joint> joints(names.size());
    for (std::size_t i = 0; i < names.size(); ++i) {
        const bool mirrored = names[i].starts_with('-');
        joints[i].name = names[i].substr(mirrored ? 1 : 0);
        joints[i].sign = mirrored ? -1.0 : 1.0;
    }
    return joints;
}

bool WheelDecoder::update(std::vector<Joint>& joints, const JointState& state) {
    bool any = false;
    for (Joint& joint : joints) {
        const auto index = static_cast<std::size_t>(std::ranges::find(state.names, joint.name) - state.names.begin());
        if (index == state.names.size()) continue;
        const auto valueIn = [&](const std::vector<double>& values) {
            return values.empty() ? std::nan("") : joint.sign * values[index];
        };
        joint.update(state.time, valueIn(state.positions), valueIn(state.velocities));
        any = true;
    }
    return any;
}

std::optional<double> WheelDecoder::mean(const std::vector<Joint>& joints, std::optional<double> Joint::*value) {
    if (joints.empty()) return std::nullopt;
    double sum = 0.0;
    for (const Joint& joint : joints) {
        if (!(joint.*value)) return std::nullopt;
        sum += *(joint.*value);
    }
    return sum / static_cast<double>(joints.size());
}

std::optional<WheelSample> WheelDecoder::fromJoints(const JointState& state) {
    if (++messages_ <= kMessagesBeforeJudging) {
        for (const std::string& name : state.names)
            if (seen_.size() < kMostJointNames && std::ranges::count(seen_, name) == 0) seen_.push_back(name);
        if (messages_ == kMessagesBeforeJudging) requireJoints();
    }
    update(steering_, state);
    const bool leftMoved = update(left_, state);
    const bool rightMoved = update(right_, state);
    const std::optional<double> left = mean(left_, &Joint::rate);
    const std::optional<double> right = mean(right_, &Joint::rate);
    if (!(leftMoved || rightMoved) || !left || !right) return std::nullopt;
    return WheelSample{state.time, *left * geometry_.radius, *right * geometry_.radius,
                       mean(steering_, &Joint::position)};
}

void WheelDecoder::requireJoints() const {
    if (messages_ == 0) return;
    if (left_.empty() || right_.empty())
        throw Error(topic_, "the vehicle file does not say which joints are the wheels",
                    "set sensors.wheels.left and right from these: " + listed(seen_));
    for (const std::vector<Joint>* joints : {&left_, &right_, &steering_})
        for (const Joint& joint : *joints)
            if (std::ranges::count(seen_, joint.name) == 0)
                throw Error(topic_, fmt::format("has no joint named '{}'", printable(joint.name)),
                            "in the vehicle file's sensors.wheels, choose from: " + listed(seen_));
}

std::optional<WheelSample> WheelDecoder::decode(const RawMessage& message) {
    if (message.type == kJointStateType) return fromJoints(decodeJointState(message));
    if (message.type == kAckermannType) {
        CdrReader reader(message);
        const Time time = readHeader(reader, message.logTime).time;
        const auto [steering, steeringRate, speed] = reader.array<float, 3>();
        return wheelsFromSteering(geometry_, time, speed, steering);
    }
    const OdometryMessage odometry = decodeOdometry(message);
    return wheelsFromTwist(geometry_, odometry.time, odometry.velocity.x(), odometry.angularVelocity.z());
}

}  // namespace cairn
