#pragma once

#include <libdeflate.h>

#include "engine/io/containers/messages.hpp"

// The constants of https://mcap.dev/spec.
namespace cairn::mcap {

inline constexpr std::string_view kMagic = "\x89MCAP0\r\n";
inline constexpr std::size_t kRecordHeaderBytes = 9;  // the opcode, and the length of what follows
inline constexpr std::size_t kMessageHeaderBytes = 22;
inline constexpr std::size_t kFooterBytes = kRecordHeaderBytes + 20;

enum class Opcode : std::uint8_t {
    Header = 1,
    Footer,
    Schema,
    Channel,
    Message,
    Chunk,
    MessageIndex,
    ChunkIndex,
    Attachment,
    AttachmentIndex,
    Statistics,
    Metadata,
    MetadataIndex,
    SummaryOffset,
    DataEnd,
    FirstPrivate = 0x80,
};

/// zlib's CRC-32 took a quarter of the time of a read (mcap_bench); libdeflate's uses carry-less multiplication.
inline std::uint32_t checksum(ByteView bytes) {
    return libdeflate_crc32(0, bytes.data(), bytes.size());
}

}  // namespace cairn::mcap
