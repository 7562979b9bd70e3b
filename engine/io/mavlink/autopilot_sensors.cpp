#include "engine/io/mavlink/autopilot_sensors.hpp"

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/io/ros/ros_messages.hpp"

namespace cairn {
namespace {

constexpr std::uint8_t kAutopilotComponent = 1;
constexpr double kMilliG = 9.80665e-3;

template <typename T>
Vec3 vectorAt(const MavlinkFrame& frame, std::size_t offset) {
    return Eigen::Vector3<T>(frame.field<T>(offset), frame.field<T>(offset + sizeof(T)),
                             frame.field<T>(offset + 2 * sizeof(T)))
        .template cast<double>();
}

Vec3 aheadLeftUp(const Vec3& aheadRightDown) {
    return aheadRightDown.cwiseProduct(Vec3(1.0, -1.0, -1.0));
}

Time microsecondsOf(const MavlinkFrame& frame) {
    constexpr std::uint64_t kLatest = 4'000'000'000'000'000;
    return static_cast<Time>(std::min(frame.field<std::uint64_t>(0), kLatest)) * 1000;
}

/// Where the two receivers' messages keep what they share.
struct GpsLayout {
    std::size_t dilutions;
    std::size_t fixType;
    std::size_t ellipsoidalHeight;
    std::size_t accuracy;
};

/// An autopilot reports what Cairn sends it as a receiver's fixes. Their satellites and dilutions give them away.
bool isCairnsOwn(std::uint8_t satellites, std::uint16_t horizontal, std::uint16_t vertical) {
    constexpr std::uint16_t kUnknown = 65'535;
    return (satellites == 12 || satellites == 5) &&
           ((horizontal == 100 && (vertical == 100 || vertical == kUnknown)) || (horizontal == 0 && vertical == 0));
}

}  // namespace

std::optional<RawMessage> AutopilotSensors::translate(const MavlinkFrame& frame, Time arrival) {
    if (frame.component != kAutopilotComponent || frame.system != system_.value_or(frame.system)) return std::nullopt;
    system_ = frame.system;
    switch (frame.id) {
        case MavlinkId::Attitude:
            return imu(frame, arrival);
        case MavlinkId::WheelDistance:
            return wheels(frame, arrival);
        case MavlinkId::GpsRawInt:
        case MavlinkId::Gps2Raw:
            return gnss(frame, arrival);
        case MavlinkId::ScaledImu:
            keepForce(kMilliG * vectorAt<std::int16_t>(frame, 4), arrival);
            break;
        case MavlinkId::RawImu:  // ArduPilot, the one that sends it, scales it as the other
            if (frame.field<std::uint8_t>(26) == 0) keepForce(kMilliG * vectorAt<std::int16_t>(frame, 8), arrival);
            break;
        case MavlinkId::HighresImu:
            if (frame.field<std::uint8_t>(62) == 0) keepForce(vectorAt<float>(frame, 8), arrival);
            break;
    }
    return std::nullopt;
}

/// The least delayed message shows when the autopilot started.
Time AutopilotSensors::learnStamp(Time sinceBoot, Time arrival) {
    constexpr Time kLongestDelay = 10 * kSecond;
    constexpr Time kSecondsPerSecondOfDrift = 5000;
    const Time seen = arrival - sinceBoot;
    if (!boot_ || seen > *boot_ + kLongestDelay || sinceBoot < latestSinceBoot_ - kSecond)
        boot_ = seen;
    else
        boot_ = std::min(seen, *boot_ + std::max<Time>(sinceBoot - latestSinceBoot_, 0) / kSecondsPerSecondOfDrift);
    latestSinceBoot_ = sinceBoot;
    return *boot_ + sinceBoot;
}

void AutopilotSensors::keepForce(const Vec3& aheadRightDown, Time arrival) {
    force_ = aheadLeftUp(aheadRightDown);
    forceArrival_ = arrival;
}

RawMessage AutopilotSensors::imu(const MavlinkFrame& attitude, Time arrival) {
    constexpr Time kOldestForce = 250 * kMillisecond;
    const Vec3 rpy = vectorAt<float>(attitude, 4);
    ImuSample sample{learnStamp(attitude.field<std::uint32_t>(0) * kMillisecond, arrival), 0,
                     Eigen::Quaterniond(rotationFromRpy({rpy.x(), -rpy.y(), kPi / 2.0 - rpy.z()})),
                     aheadLeftUp(vectorAt<float>(attitude, 16)), std::nullopt};
    if (forceArrival_ && std::abs(arrival - *forceArrival_) < kOldestForce) sample.acceleration = force_;
    return keep(kAutopilotImu, kImuType, arrival, encodeImu(sample, "autopilot"));
}

std::optional<RawMessage> AutopilotSensors::wheels(const MavlinkFrame& frame, Time arrival) {
    const std::size_t right = frame.field<std::uint8_t>(136) > 1 ? 16 : 8;  // a lone encoder serves both sides
    const Distances now{microsecondsOf(frame), {frame.field<double>(8), frame.field<double>(right)}};
    if (!now.metres.allFinite() || (distances_ && now.sinceBoot == distances_->sinceBoot)) return std::nullopt;
    const Distances before = std::exchange(distances_, now).value_or(now);
    const Time span = now.sinceBoot - before.sinceBoot;
    const Time stamp = learnStamp(now.sinceBoot, arrival);
    if (span <= 0 || span > 2 * kSecond) return std::nullopt;
    const Vec2 speeds = (now.metres - before.metres) / toSeconds(span);
    return keep(kAutopilotWheels, kJointStateType, arrival,
                encodeJointState({stamp, {"left", "right"}, {}, {speeds.x(), speeds.y()}}));
}

std::optional<RawMessage> AutopilotSensors::gnss(const MavlinkFrame& frame, Time arrival) {
    constexpr std::uint8_t kPlanarFix = 2;
    constexpr std::uint8_t kStaticFix = 7;
    const bool second = frame.id == MavlinkId::Gps2Raw;
    const GpsLayout at = second ? GpsLayout{24, 32, 37, 41} : GpsLayout{20, 28, 30, 34};
    if (isCairnsOwn(frame.field<std::uint8_t>(at.fixType + 1), frame.field<std::uint16_t>(at.dilutions),
                    frame.field<std::uint16_t>(at.dilutions + 2)))
        return std::nullopt;

    GnssFix fix;
    // Its time may be UTC, or that of a fix long ago.
    const bool sinceBoot = boot_ && std::abs(microsecondsOf(frame) - latestSinceBoot_) < 2 * kSecond;
    fix.time = sinceBoot ? *boot_ + microsecondsOf(frame) : arrival;
    const auto type = frame.field<std::uint8_t>(at.fixType);
    fix.valid = type >= kPlanarFix && type != kStaticFix;
    fix.position = {1e-7 * frame.field<std::int32_t>(8), 1e-7 * frame.field<std::int32_t>(12)};
    if (const auto height = frame.field<std::int32_t>(at.ellipsoidalHeight); height != 0)
        fix.ellipsoidalHeight = 1e-3 * height;
    fix.covariance = square(1e-3 * frame.field<std::uint32_t>(at.accuracy)) * Mat2::Identity();
    const std::string_view topic = kAutopilotGnss[second ? 1 : 0];
    return keep(topic, kNavSatFixType, arrival, encodeNavSatFix(fix, topic.substr(kAutopilotTopics.size())));
}

RawMessage AutopilotSensors::keep(std::string_view topic, std::string_view type, Time arrival, Bytes bytes) {
    bytes_ = std::move(bytes);
    return {topic, type, "cdr", arrival, bytes_};
}

}  // namespace cairn
