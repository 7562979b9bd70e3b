#pragma once

#include <memory>
#include <span>

#include "engine/io/cloud/las_record.hpp"

namespace cairn::laz {

/// Decodes the points of one chunk that follow its first, uncompressed record. Throws laz::Damaged.
class ChunkDecoder {
public:
    virtual ~ChunkDecoder() = default;
    virtual void decode(std::span<cloud::LasRecord> records) = 0;
};

/// `chunk` holds at least one whole record, and outlives the decoder.
std::unique_ptr<ChunkDecoder> interleavedDecoder(std::string_view chunk, const cloud::LasFormat& format);
std::unique_ptr<ChunkDecoder> layeredDecoder(std::string_view chunk, const cloud::LasFormat& format,
                                             unsigned itemVersion);

}  // namespace cairn::laz
