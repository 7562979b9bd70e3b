#include "engine/link/monitor/site_upload.hpp"

#include <fmt/format.h>

#include <atomic>

#include "engine/base/error.hpp"
#include "engine/base/staging.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr const char* kSubject = "The upload";
constexpr std::uint64_t kSpareBytes = std::uint64_t{256} << 20U;

}  // namespace

SiteUpload::SiteUpload(const fs::path& folder, std::uint64_t size) : size_(size) {
    static std::atomic<unsigned> count;
    if (size == 0 || size > kMostBytes)
        throw Error(kSubject, fmt::format("is empty, or larger than {} GiB", kMostBytes >> 30U), "crop the site");
    std::error_code code;
    fs::create_directories(folder, code);
    if (code || fs::space(folder, code).available < size + kSpareBytes)
        throw Error(kSubject, "does not fit on the vehicle's disk", "free some space there, or crop the site");
    path_ = folder / fmt::format("{}{}", kStagingPrefix, count++);
    out_.open(path_, std::ios::binary);
}

SiteUpload::~SiteUpload() {
    std::error_code ignored;
    fs::remove(path_, ignored);
}

bool SiteUpload::giveWayIfStalled(std::chrono::steady_clock::time_point now) {
    if (complete() || now - lastProgress_ < std::chrono::seconds(10)) return false;
    out_.close();
    std::error_code ignored;
    fs::remove(path_, ignored);
    return gaveWay_ = true;
}

void SiteUpload::add(const protocol::SiteChunk& chunk) {
    if (gaveWay_) throw Error(kSubject, "stalled, and another has taken its place", "send it again from the start");
    if (!chunk.data.empty()) lastProgress_ = std::chrono::steady_clock::now();
    if (chunk.size != size_ || chunk.offset != received_ || chunk.data.size() > size_ - received_)
        throw Error(kSubject, "has a chunk out of sequence", "send it again from the start");
    out_ << textOf(chunk.data);
    received_ += chunk.data.size();
    if (complete()) out_.close();
    if (!out_) throw Error(kSubject, "cannot be written on the vehicle", "free some disk space there");
}

}  // namespace cairn
