#pragma once

#include <chrono>
#include <filesystem>
#include <fstream>

#include "engine/link/monitor/protocol.hpp"

namespace cairn {

/// Cuts a packed site into chunks, sent one at a time and sized so that a command never waits long behind one.
class SiteSender {
public:
    /// Throws an Error for a file that cannot be sent.
    explicit SiteSender(const std::filesystem::path& path);

    /// Call it once the previous chunk has been acknowledged.
    Bytes nextChunk();
    bool allSent() const { return offset_ == size_; }
    double share() const { return static_cast<double>(offset_) / static_cast<double>(size_); }

private:
    std::filesystem::path path_;
    std::ifstream in_;
    std::uint64_t size_ = 0;
    std::uint64_t offset_ = 0;
    std::size_t chunkBytes_ = 4096;
    std::chrono::steady_clock::time_point sent_ = std::chrono::steady_clock::now();
};

}  // namespace cairn
