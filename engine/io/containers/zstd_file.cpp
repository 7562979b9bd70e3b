#include "engine/io/containers/zstd_file.hpp"

#include <unistd.h>
#include <zstd.h>

#include <cerrno>
#include <cstdlib>
#include <fstream>

#include "engine/base/error.hpp"
#include "engine/io/containers/chunk_input.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

class ZstdStream {
public:
    explicit ZstdStream(const fs::path& path) : file_(path) {
        if (!context_) throw std::bad_alloc();
    }

    /// Lasts until the next call, and is empty at the end. Throws MalformedData.
    std::string_view next() {
        ZSTD_outBuffer output{piece_.data(), piece_.size(), 0};
        do {
            const ByteView packed = file_.view(used_, std::min<std::uint64_t>(kPieceBytes, file_.size() - used_));
            ZSTD_inBuffer input{packed.data(), packed.size(), 0};
            if (ZSTD_isError(ZSTD_decompressStream(context_.get(), &output, &input)) != 0)
                throw MalformedData("its zstd data is damaged");
            used_ += input.pos;
        } while (output.pos == 0 && used_ < file_.size());
        requireLikelyRatio(used_, unpacked_ += output.pos);
        return {piece_.data(), output.pos};
    }

private:
    static constexpr std::size_t kPieceBytes = std::size_t{1} << 17U;

    FileWindow file_;
    std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), &ZSTD_freeDCtx};
    std::string piece_ = std::string(kPieceBytes, '\0');
    std::uint64_t used_ = 0;
    std::uint64_t unpacked_ = 0;
};

Error noRoom(const fs::path& packed, const fs::path& copy) {
    return {
        packed.string(),
        "cannot be unpacked into " + copy.parent_path().string() + " (" + std::generic_category().message(errno) + ")",
        "set TMPDIR to a folder with room for it, or unpack it with zstd -d"};
}

void unpack(const fs::path& packed, const fs::path& copy) {
    std::ofstream out(copy, std::ios::binary);
    try {
        ZstdStream stream(packed);
        for (std::string_view piece = stream.next(); !piece.empty() && out; piece = stream.next()) out << piece;
    } catch (const MalformedData& fault) {
        throw Error(packed.string(), fault.what(), "use another copy of the log, or unpack it with zstd -d");
    }
    if (!out.flush()) throw noRoom(packed, copy);
}

}  // namespace

std::string unpackedHead(const fs::path& path, std::size_t count) {
    try {
        return std::string(ZstdStream(path).next().substr(0, count));
    } catch (const MalformedData&) {
        return "";
    }
}

UnpackedCopy::UnpackedCopy(const fs::path& packed) {
    std::error_code unusable;
    const fs::path folder = fs::temp_directory_path(unusable);
    std::string name = (unusable ? "/tmp" : folder) / "cairn-unpacked-XXXXXX";
    const int descriptor = ::mkstemp(name.data());
    if (descriptor < 0) throw noRoom(packed, name);
    ::close(descriptor);
    path_ = name;
    try {
        unpack(packed, path_);
    } catch (...) {
        ::unlink(path_.c_str());
        throw;
    }
}

UnpackedCopy::~UnpackedCopy() {
    ::unlink(path_.c_str());
}

}  // namespace cairn
