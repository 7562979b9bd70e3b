#pragma once

#include <zlib.h>

#include "engine/io/messages.hpp"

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

inline std::uint32_t checksum(ByteView bytes) {
    return static_cast<std::uint32_t>(crc32_z(0, bytes.data(), bytes.size()));
}

}  // namespace cairn::mcap
