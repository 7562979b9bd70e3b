#pragma once

#include <string>

#include "engine/link/geo_pose.hpp"

// What lets Cairn stand in for a GNSS receiver.
namespace cairn {

/// GGA, RMC and GST, each ending in CR LF.
std::string nmeaSentences(const GeoPose& pose);

/// Frames MAVLink 2 messages for one link.
class MavlinkEncoder {
public:
    explicit MavlinkEncoder(std::uint8_t system) : system_(system) {}

    Bytes heartbeat(Status status);
    /// For ArduPilot.
    Bytes gpsInput(const GeoPose& pose);
    /// For PX4. `age`: how long ago the pose held.
    Bytes globalPositionSensor(const GeoPose& pose, Time age);

private:
    Bytes frame(std::uint32_t id, std::uint8_t crcExtra, Bytes payload);

    std::uint8_t system_;
    std::uint8_t sequence_ = 0;
};

}  // namespace cairn
