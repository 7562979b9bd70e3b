#pragma once

#include "engine/io/mavlink/mavlink_frames.hpp"

namespace cairn {

inline constexpr std::string_view kAutopilotTopics = "/autopilot/";
inline constexpr std::string_view kAutopilotImu = "/autopilot/imu";
/// Its joints are `left` and `right`, and their velocities are in m/s.
inline constexpr std::string_view kAutopilotWheels = "/autopilot/wheels";
inline constexpr std::array<std::string_view, 2> kAutopilotGnss{"/autopilot/gnss", "/autopilot/gnss2"};

/// Turns an autopilot's MAVLink into the ROS messages of its sensors: ahead, left and up against east, north and up,
/// and stamped on the clock by which they arrive.
class AutopilotSensors {
public:
    /// With no system, the first autopilot that is heard is listened to.
    explicit AutopilotSensors(std::optional<std::uint8_t> system = {}) : system_(system) {}

    /// The message lasts until the next call.
    std::optional<RawMessage> translate(const MavlinkFrame& frame, Time arrival);

private:
    struct Distances {
        Time sinceBoot = 0;
        Vec2 metres = Vec2::Zero();
    };

    Time learnStamp(Time sinceBoot, Time arrival);
    RawMessage imu(const MavlinkFrame& attitude, Time arrival);
    std::optional<RawMessage> wheels(const MavlinkFrame& frame, Time arrival);
    std::optional<RawMessage> gnss(const MavlinkFrame& frame, Time arrival);
    void keepForce(const Vec3& aheadRightDown, Time arrival);
    RawMessage keep(std::string_view topic, std::string_view type, Time arrival, Bytes bytes);

    std::optional<std::uint8_t> system_;
    std::optional<Time> boot_;
    Time latestSinceBoot_ = 0;
    Vec3 force_ = Vec3::Zero();
    std::optional<Time> forceArrival_;
    std::optional<Distances> distances_;
    Bytes bytes_;
};

}  // namespace cairn
