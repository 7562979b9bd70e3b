#pragma once

#include <array>

#include "engine/io/ros/cdr.hpp"

// MAVLink 1 and 2, as in the MAVLink developer guide and its common.xml.
namespace cairn {

/// The messages that Cairn reads.
enum class MavlinkId : std::uint32_t {
    GpsRawInt = 24,
    ScaledImu = 26,
    RawImu = 27,
    Attitude = 30,
    HighresImu = 105,
    Gps2Raw = 124,
    WheelDistance = 9000,
};

struct MavlinkFrame {
    static constexpr std::size_t kMostBytes = 280;

    std::uint8_t system = 0;
    std::uint8_t component = 0;
    MavlinkId id{};
    std::array<std::uint8_t, 255> payload{};  // with the zeros that the sender cut off

    template <typename T>
    T field(std::size_t offset) const {
        return loadValue<T>(&payload[offset]);
    }
};

/// Of a frame from its second byte to the end of its payload.
std::uint16_t mavlinkChecksum(ByteView bytes, std::uint8_t crcExtra);
/// Of the frame that `bytes` begin with, by its first three; 0 if they begin none.
std::size_t mavlinkFrameLength(ByteView bytes);
/// Nothing for another message, or a wrong checksum. `bytes` are exactly one frame. Signatures are not verified.
std::optional<MavlinkFrame> readMavlinkFrame(ByteView bytes);

/// Finds frames in a stream that may begin anywhere, and hold noise.
class MavlinkSplitter {
public:
    std::vector<MavlinkFrame> add(ByteView bytes);

private:
    Bytes pending_;
};

}  // namespace cairn
