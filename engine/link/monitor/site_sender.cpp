#include "engine/link/monitor/site_sender.hpp"

#include <utility>

#include "engine/base/error.hpp"
#include "engine/base/files.hpp"

namespace cairn {

SiteSender::SiteSender(const std::filesystem::path& path) : path_(path), in_(path, std::ios::binary) {
    requireReadable(path);
    if (!std::filesystem::is_regular_file(path) || std::filesystem::is_empty(path))
        throw Error(path.string(), "is not a packed site", "pack the site first");
    size_ = std::filesystem::file_size(path);
}

Bytes SiteSender::nextChunk() {
    using namespace std::chrono_literals;
    const auto now = std::chrono::steady_clock::now();
    const auto took = now - std::exchange(sent_, now);
    if (took < 400ms) chunkBytes_ = std::min(2 * chunkBytes_, protocol::kMessageBytes - 1024);
    if (took > 1200ms) chunkBytes_ = std::max<std::size_t>(chunkBytes_ / 2, 2048);

    Bytes data(std::min<std::uint64_t>(chunkBytes_, size_ - offset_));
    if (!in_.read(reinterpret_cast<char*>(data.data()), std::ssize(data)))
        throw Error(path_.string(), "changed while it was being sent", "send it again");
    return protocol::SiteChunk{size_, std::exchange(offset_, offset_ + data.size()), data}.encode();
}

}  // namespace cairn
