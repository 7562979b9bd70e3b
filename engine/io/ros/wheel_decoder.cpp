#include "engine/io/ros/wheel_decoder.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/base/error.hpp"
#include "engine/io/mavlink/autopilot_sensors.hpp"
#include "engine/io/tables/columns.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

/// An arm or a mast may publish on the same topic, so the wheels need not be in the first messages.
constexpr std::size_t kMessagesBeforeJudging = 500;
constexpr std::size_t kMostJointNames = 256;

/// What turns a joint's velocity into rad/s.
std::optional<double> jointRateUnit(std::string_view unit, double radius) {
    if (const std::optional<double> speed = unitFactor(Quantity::Speed, unit)) return *speed / radius;
    return unitFactor(Quantity::AngularRate, unit);
}

double statedRateUnit(const Vehicle& vehicle) {
    const auto stated = vehicle.wheelSensor.units.find("wheels");
    if (stated == vehicle.wheelSensor.units.end())
        return sameTopic(vehicle.wheelSensor.topic, kAutopilotWheels) ? 1.0 / vehicle.wheels.radius : 1.0;
    if (const std::optional<double> factor = jointRateUnit(stated->second, vehicle.wheels.radius)) return *factor;
    throw Error("sensors.wheels.units in the vehicle file",
                fmt::format("'{}' is not a known unit for wheels", printable(stated->second)),
                "use rad/s, deg/s, rpm or m/s");
}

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
    const bool stepped = position && now > time && std::isfinite(newPosition);
    const bool mayWrap = stepped && std::abs(newPosition) <= 2.0 * kPi && std::abs(*position) <= 2.0 * kPi;
    const double step = !stepped ? 0.0 : mayWrap ? wrapAngle(newPosition - *position) : newPosition - *position;
    if (reportsRate || !std::isfinite(newPosition)) {
        rate = newRate;
        // An angle that wraps cannot follow a fast wheel.
        if (stepped && !mayWrap && now - time < kSecond) rateWithAngle.add(newRate * toSeconds(now - time), step);
    } else if (stepped) {
        rate = step / toSeconds(now - time);
    } else if (!rate && newRate == 0.0) {
        rate = 0.0;
    }
    if (!std::isfinite(newPosition)) return;
    position = newPosition;
    time = now;
}

WheelDecoder::WheelDecoder(const Vehicle& vehicle, FaultListener onFault)
    : geometry_(vehicle.wheels),
      topic_(vehicle.wheelSensor.topic),
      left_(jointsNamed(vehicle.wheelSensor.left)),
      right_(jointsNamed(vehicle.wheelSensor.right)),
      steering_(jointsNamed(vehicle.wheelSensor.steering)),
      onFault_(std::move(onFault)),
      rateUnit_(statedRateUnit(vehicle)),
      twist_(topic_, onFault_) {}

std::vector<WheelDecoder::Joint> WheelDecoder::jointsNamed(const std::vector<std::string>& names) {
    std::vector<Joint> joints(names.size());
    for (std::size_t i = 0; i < names.size(); ++i) {
        const bool mirrored = names[i].starts_with('-');
        joints[i].name = names[i].substr(mirrored ? 1 : 0);
        joints[i].sign = mirrored ? -1.0 : 1.0;
    }
    return joints;
}

bool WheelDecoder::update(std::vector<Joint>& joints, const JointState& state, double rateUnit) {
    bool any = false;
    for (Joint& joint : joints) {
        const auto index = static_cast<std::size_t>(std::ranges::find(state.names, joint.name) - state.names.begin());
        if (index == state.names.size()) continue;
        const auto valueIn = [&](const std::vector<double>& values) {
            return values.empty() ? std::nan("") : joint.sign * values[index];
        };
        joint.update(state.time, valueIn(state.positions), rateUnit * valueIn(state.velocities));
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
    if (isStrayZeros(state)) return std::nullopt;
    update(steering_, state, 1.0);
    const bool leftMoved = update(left_, state, rateUnit_);
    const bool rightMoved = update(right_, state, rateUnit_);
    compareRatesWithAngles();
    const std::optional<double> left = mean(left_, &Joint::rate);
    const std::optional<double> right = mean(right_, &Joint::rate);
    if (!(leftMoved || rightMoved) || !left || !right) return std::nullopt;
    return WheelSample{state.time, *left * geometry_.radius, *right * geometry_.radius,
                       mean(steering_, &Joint::position)};
}

/// A joint_state_publisher that is left running sends zeros for every joint, between the encoders' messages.
bool WheelDecoder::isStrayZeros(const JointState& state) {
    const auto allZero = [](const std::vector<double>& values) {
        return std::ranges::count(values, 0.0) == std::ssize(values);
    };
    bool named = false;
    bool contradicts = false;
    const bool zeros = allZero(state.positions) && allZero(state.velocities);
    for (std::vector<Joint>* side : {&left_, &right_})
        for (Joint& joint : *side) {
            const auto name = std::ranges::find(state.names, joint.name);
            if (name == state.names.end()) continue;
            named = true;
            contradicts = contradicts || (joint.reportsRate && state.velocities.empty()) ||
                          (!state.positions.empty() && joint.position.value_or(0.0) != 0.0);
            // The first message may have been the stray one.
            if (joint.position == 0.0 && !joint.reportsRate && !state.positions.empty() &&
                std::abs(state.positions[static_cast<std::size_t>(name - state.names.begin())]) > kPi)
                joint.position.reset();
        }
    if (!named || (zeros && !contradicts)) return false;
    if (passesOver(state.time, zeros)) return true;
    if (zeros)  // they have lasted, so the encoders were reset
        for (std::vector<Joint>* side : {&left_, &right_})
            for (Joint& joint : *side) {
                joint.position.reset();
                joint.rate = 0.0;
            }
    return false;
}

bool WheelDecoder::passesOver(Time time, bool zeros) {
    constexpr Time kLongestPause = 500 * kMillisecond;
    constexpr int kProof = 10;
    if (zeros) return afterZeros_ = lastTelling_ && std::abs(time - *lastTelling_) < kLongestPause;
    lastTelling_ = time;
    if (std::exchange(afterZeros_, false) && interruptions_ < kProof && ++interruptions_ == kProof)
        onFault_({topic_, "a second publisher sends zeros between the true values, and they are passed over",
                  "stop that node; often it is a joint_state_publisher", true});
    return false;
}

void WheelDecoder::compareRatesWithAngles() {
    constexpr double kLeastTurning = 30.0;
    for (const std::vector<Joint>* side : {&left_, &right_})
        for (const Joint& joint : *side) {
            const double gain = joint.rateWithAngle.gain();
            if (toldOfRates_ || !joint.rateWithAngle.holdsOver(kLeastTurning) || (gain > 0.6 && gain < 1.6)) continue;
            toldOfRates_ = true;
            InputFault fault{topic_,
                             fmt::format("the velocity of '{}' is {:.3g} times the rate of its own position",
                                         printable(joint.name), gain),
                             "the velocity is what is used, so check its unit and sign in the driver"};
            for (const char* unit : {"rad/s", "rpm", "deg/s", "m/s"}) {
                if (std::abs(gain * *jointRateUnit(unit, geometry_.radius) / rateUnit_ - 1.0) > 0.1) continue;
                fault.remedy = fmt::format("set sensors.wheels.units: {{wheels: {}}}", unit);
                fault.mend = [unit](Vehicle& vehicle) { vehicle.wheelSensor.units["wheels"] = unit; };
            }
            onFault_(fault);
        }
}

std::optional<WheelSample> WheelDecoder::fromOdometry(const OdometryMessage& odometry) {
    const bool atOrigin = odometry.pose.translation() == Vec3::Zero();
    const bool zeros = atOrigin && odometry.velocity == Vec3::Zero() && odometry.angularVelocity == Vec3::Zero();
    if ((zeros || !atOrigin) && passesOver(odometry.time, zeros)) return std::nullopt;
    const std::optional<OdometryTwist::Twist> twist = twist_.of(odometry);
    if (!twist) return std::nullopt;
    return wheelsFromTwist(geometry_, odometry.time, twist->speed, twist->yawRate);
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
    if (message.type == kOdometryType) return fromOdometry(odometry);
    return wheelsFromTwist(geometry_, odometry.time, odometry.velocity.x(), odometry.angularVelocity.z());
}

}  // namespace cairn
