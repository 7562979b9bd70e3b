#pragma once

#include <filesystem>
#include <memory>

#include "engine/io/ros/cdr.hpp"

struct ZSTD_DCtx_s;

namespace cairn {

/// No record, nor any chunk once unpacked, may be larger.
inline constexpr std::size_t kMaxRecordBytes = std::size_t{1} << 30U;

inline constexpr std::string_view kZstdMagic = "\x28\xb5\x2f\xfd";

/// Bounds the time and memory that a small file can cost. Both counts are of all that a recording has unpacked so far.
void requireLikelyRatio(std::uint64_t packedBytes, std::uint64_t unpackedBytes);

/// Memory that is reused and never cleared, so that a false size costs nothing until it is filled.
class ScratchBuffer {
public:
    /// The old content is lost. Throws MalformedData above kMaxRecordBytes.
    std::span<std::uint8_t> reserve(std::uint64_t count);

private:
    std::unique_ptr<std::uint8_t[]> bytes_;
    std::size_t capacity_ = 0;
};

/// Reads anywhere in a file through one window.
class FileWindow {
public:
    explicit FileWindow(const std::filesystem::path& path);
    FileWindow(const FileWindow&) = delete;
    ~FileWindow();

    std::uint64_t size() const { return size_; }
    /// Lasts until the next call. Throws MalformedData beyond the end.
    ByteView view(std::uint64_t offset, std::uint64_t count);

private:
    std::filesystem::path path_;
    int descriptor_;
    std::uint64_t size_ = 0;
    ScratchBuffer buffer_;
    ByteView window_;
    std::uint64_t windowOffset_ = 0;
};

class Decompressor {
public:
    Decompressor() = default;
    Decompressor(const Decompressor&) = delete;
    ~Decompressor();

    /// "zstd", "lz4" (frames), "bz2", "none" or "".
    static bool knows(std::string_view method);
    /// The result lasts until the next call. Input that is cut short gives fewer than `size` bytes, and damaged input
    /// throws MalformedData.
    ByteView unpack(std::string_view method, ByteView packed, std::uint64_t size);
    /// A zstd frame that states its own size.
    ByteView unpackZstdFrame(ByteView packed);

private:
    std::size_t unpackZstd(ByteView packed, std::span<std::uint8_t> out);

    ScratchBuffer buffer_;
    ZSTD_DCtx_s* zstd_ = nullptr;
    std::uint64_t packedBytes_ = 0;
    std::uint64_t unpackedBytes_ = 0;
};

}  // namespace cairn
