#include "engine/io/mavlink/mavlink_frames.hpp"

namespace cairn {
namespace {

constexpr std::uint8_t kVersion1 = 0xFE;
constexpr std::uint8_t kVersion2 = 0xFD;
constexpr std::uint8_t kSigned = 1;

std::size_t headerBytes(std::uint8_t magic) {
    return magic == kVersion1 ? 6 : 10;
}

std::optional<std::uint8_t> crcExtraOf(MavlinkId id) {
    static const std::map<MavlinkId, std::uint8_t> kExtras{{MavlinkId::GpsRawInt, 24},     {MavlinkId::ScaledImu, 170},
                                                           {MavlinkId::RawImu, 144},       {MavlinkId::Attitude, 39},
                                                           {MavlinkId::HighresImu, 93},    {MavlinkId::Gps2Raw, 87},
                                                           {MavlinkId::WheelDistance, 113}};
    const auto found = kExtras.find(id);
    return found == kExtras.end() ? std::nullopt : std::optional(found->second);
}

std::uint16_t crcX25(std::uint16_t crc, std::uint8_t byte) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = static_cast<std::uint16_t>((crc >> 1U) ^ ((crc & 1U) != 0 ? 0x8408U : 0U));
    return crc;
}

}  // namespace

std::uint16_t mavlinkChecksum(ByteView bytes, std::uint8_t crcExtra) {
    std::uint16_t crc = 0xFFFF;
    for (const std::uint8_t byte : bytes) crc = crcX25(crc, byte);
    return crcX25(crc, crcExtra);
}

std::size_t mavlinkFrameLength(ByteView bytes) {
    constexpr std::size_t kSignatureBytes = 13;
    if (bytes.size() < 3 || !(bytes[0] == kVersion1 || (bytes[0] == kVersion2 && bytes[2] <= kSigned))) return 0;
    return headerBytes(bytes[0]) + bytes[1] + 2 + (bytes[0] == kVersion2 && bytes[2] == kSigned ? kSignatureBytes : 0);
}

std::optional<MavlinkFrame> readMavlinkFrame(ByteView bytes) {
    const bool first = bytes[0] == kVersion1;
    const std::size_t end = headerBytes(bytes[0]) + bytes[1];
    MavlinkFrame frame{bytes[first ? 3 : 5], bytes[first ? 4 : 6],
                       MavlinkId{first ? bytes[5] : loadValue<std::uint32_t>(&bytes[7]) & 0xFF'FFFFU}};
    const std::optional<std::uint8_t> extra = crcExtraOf(frame.id);
    if (!extra || mavlinkChecksum(bytes.subspan(1, end - 1), *extra) != loadValue<std::uint16_t>(&bytes[end]))
        return std::nullopt;
    std::ranges::copy(bytes.subspan(headerBytes(bytes[0]), bytes[1]), frame.payload.begin());
    return frame;
}

std::vector<MavlinkFrame> MavlinkSplitter::add(ByteView bytes) {
    std::ranges::copy(bytes, std::back_inserter(pending_));
    std::vector<MavlinkFrame> frames;
    ByteView rest = pending_;
    while (rest.size() >= 3) {
        const std::size_t length = mavlinkFrameLength(rest);
        if (length > rest.size()) break;
        // The checksum of another message cannot be verified, so neither can its length be believed.
        const std::optional<MavlinkFrame> frame = length > 0 ? readMavlinkFrame(rest.first(length)) : std::nullopt;
        if (frame) frames.push_back(*frame);
        rest = rest.subspan(frame ? length : 1);
    }
    pending_.erase(pending_.begin(), pending_.end() - std::ssize(rest));
    return frames;
}

}  // namespace cairn
