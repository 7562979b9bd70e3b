#pragma once

#include <string>

#include "engine/link/autopilot/mavlink_signing.hpp"
#include "engine/link/geo_pose.hpp"

// What lets Cairn stand in for a GNSS receiver.
namespace cairn {

struct NmeaStyle {
    int coastingQuality = 6;  // 0: no fix; 1: a fix; 6: dead reckoning
    bool heading = false;
};

/// GGA, RMC, GST and perhaps HDT, each ending in CR LF.
std::string nmeaSentences(const GeoPose& pose, const NmeaStyle& style = {});

/// Frames MAVLink 2 messages for one link.
class MavlinkEncoder {
public:
    explicit MavlinkEncoder(std::uint8_t system, std::uint8_t gpsId = 0, std::optional<MavlinkSigner> signer = {})
        : system_(system), gpsId_(gpsId), signer_(signer) {}

    Bytes heartbeat(Status status);
    /// For ArduPilot.
    Bytes gpsInput(const GeoPose& pose);
    /// For PX4. `age`: how long ago the pose held. Empty with no fix, since PX4 takes any such message for a place.
    Bytes globalPositionSensor(const GeoPose& pose, Time age);
    /// For PX4's firmware from before that message.
    Bytes hilGps(const GeoPose& pose);

private:
    Bytes frame(std::uint32_t id, std::uint8_t crcExtra, Bytes payload);

    std::uint8_t system_;
    std::uint8_t gpsId_;
    std::optional<MavlinkSigner> signer_;
    std::uint8_t sequence_ = 0;
};

}  // namespace cairn
