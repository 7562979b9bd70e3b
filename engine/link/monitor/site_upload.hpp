#pragma once

#include <chrono>
#include <filesystem>
#include <fstream>

#include "engine/link/monitor/protocol.hpp"

namespace cairn {

/// A file that arrives in chunks, and is removed with this object. The sender has no say in its name or place.
class SiteUpload {
public:
    static constexpr std::uint64_t kMostBytes = std::uint64_t{8} << 30U;

    /// Throws an Error for a size beyond the limit, or one that would fill the disk.
    SiteUpload(const std::filesystem::path& folder, std::uint64_t size);
    SiteUpload(const SiteUpload&) = delete;
    SiteUpload& operator=(const SiteUpload&) = delete;
    ~SiteUpload();

    /// Throws an Error for a chunk out of sequence.
    void add(const protocol::SiteChunk& chunk);
    /// Ends it, and frees its space, if its sender has been silent for ten seconds.
    bool giveWayIfStalled(std::chrono::steady_clock::time_point now);
    bool complete() const { return received_ == size_; }
    const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
    std::ofstream out_;
    std::uint64_t size_;
    std::uint64_t received_ = 0;
    std::chrono::steady_clock::time_point lastProgress_ = std::chrono::steady_clock::now();
    bool gaveWay_ = false;
};

}  // namespace cairn
