#include "engine/site/sha256.hpp"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <array>
#include <fstream>
#include <memory>

#include "engine/base/error.hpp"
#include "engine/base/files.hpp"

namespace cairn {
namespace {

class Digest {
public:
    Digest() { EVP_DigestInit_ex(context_.get(), EVP_sha256(), nullptr); }

    void add(std::string_view bytes) { EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size()); }

    std::string finish() {
        std::array<unsigned char, 32> sum{};
        EVP_DigestFinal_ex(context_.get(), sum.data(), nullptr);
        return fmt::format("{:02x}", fmt::join(sum, ""));
    }

private:
    std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context_{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

}  // namespace

FileSpan FileSpan::whole(const std::filesystem::path& path) {
    requireReadable(path);
    return {path, 0, std::filesystem::file_size(path)};
}

std::string sha256Of(std::string_view bytes) {
    Digest digest;
    digest.add(bytes);
    return digest.finish();
}

std::string sha256Of(const FileSpan& span, const std::function<void(std::string_view)>& onPiece) {
    constexpr std::uint64_t kPiece = 1U << 20U;
    std::ifstream in(span.path, std::ios::binary);
    in.seekg(static_cast<std::streamoff>(span.start));
    Digest digest;
    std::string piece;
    for (std::uint64_t left = span.bytes; left > 0; left -= piece.size()) {
        piece.resize(std::min(left, kPiece));
        if (!in.read(piece.data(), static_cast<std::streamsize>(piece.size())))
            throw Error(span.path.string(), "is missing or cut short", "copy it again");
        digest.add(piece);
        onPiece(piece);
    }
    return digest.finish();
}

}  // namespace cairn
