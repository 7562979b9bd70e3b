#include "engine/io/containers/chunk_input.hpp"

#include <bzlib.h>
#include <fcntl.h>
#include <lz4frame.h>
#include <unistd.h>
#include <zstd.h>

#include <cerrno>
#include <new>

#include "engine/base/error.hpp"

namespace cairn {
namespace {

constexpr std::uint64_t kLeastRead = std::uint64_t{1} << 14U;

Error readError(const std::filesystem::path& path, const std::string& cause) {
    return {path.string(), "cannot be read (" + cause + ")", "check the file and its disk"};
}

void requireRecordSize(std::uint64_t bytes) {
    if (bytes > kMaxRecordBytes) throw MalformedData("it claims to hold more than 1 GiB");
}

std::size_t unpackLz4(ByteView packed, std::span<std::uint8_t> out) {
    LZ4F_dctx* created = nullptr;
    if (LZ4F_isError(LZ4F_createDecompressionContext(&created, LZ4F_VERSION)) != 0) throw std::bad_alloc();
    const std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> context(created,
                                                                                       &LZ4F_freeDecompressionContext);
    std::size_t filled = 0;
    while (!packed.empty()) {
        std::size_t written = out.size() - filled;
        std::size_t used = packed.size();
        if (LZ4F_isError(LZ4F_decompress(created, out.data() + filled, &written, packed.data(), &used, nullptr)) != 0)
            throw MalformedData("its lz4 data is damaged");
        if (written == 0 && used == 0) break;
        filled += written;
        packed = packed.subspan(used);
    }
    return filled;
}

std::size_t unpackBzip2(ByteView packed, std::span<std::uint8_t> out) {
    bz_stream stream{};
    if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK) throw std::bad_alloc();
    stream.next_in = const_cast<char*>(textOf(packed).data());
    stream.avail_in = static_cast<unsigned>(packed.size());
    stream.next_out = reinterpret_cast<char*>(out.data());
    stream.avail_out = static_cast<unsigned>(out.size());
    const int status = BZ2_bzDecompress(&stream);
    BZ2_bzDecompressEnd(&stream);
    if (status != BZ_OK && status != BZ_STREAM_END) throw MalformedData("its bz2 data is damaged");
    return out.size() - stream.avail_out;
}

}  // namespace

void requireLikelyRatio(std::uint64_t packedBytes, std::uint64_t unpackedBytes) {
    constexpr std::uint64_t kAtAnyRatio = std::uint64_t{64} << 20U;  // a blank image or grid packs to almost nothing
    constexpr std::uint64_t kHighestRatio = 10'000;
    if (unpackedBytes > kAtAnyRatio + kHighestRatio * packedBytes)
        throw MalformedData("it unpacks to more than 10,000 times its size");
}

std::span<std::uint8_t> ScratchBuffer::reserve(std::uint64_t count) {
    requireRecordSize(count);
    if (count > capacity_ || !bytes_) {
        bytes_.reset();
        capacity_ = count + count / 8 + 1;
        bytes_.reset(new (std::nothrow) std::uint8_t[capacity_]);
        if (!bytes_) throw MalformedData("it claims to hold more than the memory can");
    }
    return {bytes_.get(), count};
}

FileWindow::FileWindow(const std::filesystem::path& path)
    : path_(path), descriptor_(::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) throw readError(path, std::generic_category().message(errno));
    size_ = static_cast<std::uint64_t>(std::max<off_t>(0, ::lseek(descriptor_, 0, SEEK_END)));
}

FileWindow::~FileWindow() {
    ::close(descriptor_);
}

ByteView FileWindow::view(std::uint64_t offset, std::uint64_t count) {
    if (offset > size_ || count > size_ - offset) throw MalformedData("it ends early");
    if (offset < windowOffset_ || offset + count > windowOffset_ + window_.size()) {
        window_ = {};
        const std::span<std::uint8_t> space = buffer_.reserve(std::min(std::max(count, kLeastRead), size_ - offset));
        for (std::size_t filled = 0; filled < space.size();) {
            const ssize_t got =
                ::pread(descriptor_, space.data() + filled, space.size() - filled, static_cast<off_t>(offset + filled));
            if (got == 0) throw readError(path_, "it shrank while being read");
            if (got < 0 && errno != EINTR) throw readError(path_, std::generic_category().message(errno));
            filled += static_cast<std::size_t>(std::max<ssize_t>(got, 0));
        }
        window_ = space;
        windowOffset_ = offset;
    }
    return window_.subspan(offset - windowOffset_, count);
}

Decompressor::~Decompressor() {
    ZSTD_freeDCtx(zstd_);
}

bool Decompressor::knows(std::string_view method) {
    return method.empty() || method == "none" || method == "zstd" || method == "lz4" || method == "bz2";
}

ByteView Decompressor::unpack(std::string_view method, ByteView packed, std::uint64_t size) {
    if (method.empty() || method == "none") return packed;
    if (!knows(method)) throw MalformedData("its compression is not zstd, lz4 or bz2");
    requireRecordSize(size);
    requireLikelyRatio(packedBytes_ += packed.size(), unpackedBytes_ + size);
    unpackedBytes_ += size;
    const std::span<std::uint8_t> out = buffer_.reserve(size);
    if (method == "zstd") return out.first(unpackZstd(packed, out));
    return out.first(method == "lz4" ? unpackLz4(packed, out) : unpackBzip2(packed, out));
}

ByteView Decompressor::unpackZstdFrame(ByteView packed) {
    return unpack("zstd", packed, ZSTD_getFrameContentSize(packed.data(), packed.size()));
}

std::size_t Decompressor::unpackZstd(ByteView packed, std::span<std::uint8_t> out) {
    if (zstd_ == nullptr) zstd_ = ZSTD_createDCtx();
    if (zstd_ == nullptr) throw std::bad_alloc();
    const std::size_t whole = ZSTD_decompressDCtx(zstd_, out.data(), out.size(), packed.data(), packed.size());
    if (ZSTD_isError(whole) == 0) return whole;

    // The slower streaming decoder yields the complete blocks of a frame that was cut short.
    ZSTD_DCtx_reset(zstd_, ZSTD_reset_session_only);
    ZSTD_inBuffer input{packed.data(), packed.size(), 0};
    ZSTD_outBuffer output{out.data(), out.size(), 0};
    if (ZSTD_isError(ZSTD_decompressStream(zstd_, &output, &input)) != 0)
        throw MalformedData("its zstd data is damaged");
    return output.pos;
}

}  // namespace cairn
