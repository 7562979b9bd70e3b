#include "engine/site/tar.hpp"

#include <fmt/format.h>

#include <charconv>
#include <fstream>
#include <optional>

#include "engine/base/error.hpp"

namespace cairn {
namespace {

constexpr std::size_t kBlock = 512;
constexpr std::size_t kNameLength = 100;
constexpr std::size_t kSizeAt = 124;
constexpr std::size_t kSizeLength = 12;
constexpr std::size_t kSumAt = 148;
constexpr std::size_t kSumLength = 8;
constexpr std::size_t kMagicAt = 257;

std::uint64_t sumOf(std::string header) {
    header.replace(kSumAt, kSumLength, kSumLength, ' ');
    std::uint64_t sum = 0;
    for (const char byte : header) sum += static_cast<unsigned char>(byte);
    return sum;
}

std::optional<std::uint64_t> octalAt(const std::string& header, std::size_t at, std::size_t length) {
    std::uint64_t value = 0;
    const bool read = std::from_chars(&header[at], &header[at + length], value, 8).ec == std::errc();
    return read ? std::optional(value) : std::nullopt;
}

bool readBlock(std::ifstream& in, std::uint64_t at, std::string& block) {
    block.resize(kBlock);
    return static_cast<bool>(in.seekg(static_cast<std::streamoff>(at)).read(block.data(), kBlock));
}

}  // namespace

bool isTarFile(const std::filesystem::path& path) {
    std::ifstream in(path, std::ios::binary);
    std::string header;
    return std::filesystem::is_regular_file(path) && readBlock(in, 0, header) && header.substr(kMagicAt, 5) == "ustar";
}

std::map<std::string, FileSpan> listTar(const std::filesystem::path& path) {
    std::ifstream in(path, std::ios::binary);
    std::map<std::string, FileSpan> members;
    std::string header;
    for (std::uint64_t at = 0; readBlock(in, at, header);) {
        if (header.find_first_not_of('\0') == std::string::npos) return members;
        const std::optional<std::uint64_t> bytes = octalAt(header, kSizeAt, kSizeLength);
        if (!bytes || octalAt(header, kSumAt, kSumLength) != sumOf(header)) break;
        members[header.substr(0, std::min(kNameLength, header.find('\0')))] = {path, at + kBlock, *bytes};
        at += kBlock + *bytes + tarPadding(*bytes).size();
    }
    throw Error(path.string(), "is damaged or cut short", "copy it again, or pack the site again");
}

std::string tarHeader(const std::string& name, std::uint64_t bytes) {
    std::string header(kBlock, '\0');
    const auto put = [&](std::size_t at, const std::string& text) { header.replace(at, text.size(), text); };
    put(0, name.substr(0, kNameLength));
    put(100, "0000644");                          // mode
    put(108, "0000000");                          // user
    put(116, "0000000");                          // group
    put(kSizeAt, fmt::format("{:011o}", bytes));  // a twelfth digit, from 8 GiB on, takes the terminator's place
    put(136, "00000000000");                      // no time, so that one site always packs to the same bytes
    put(156, "0");                                // a plain file
    put(kMagicAt, "ustar");
    put(263, "00");
    put(kSumAt, fmt::format("{:07o}", sumOf(header)));
    return header;
}

std::string tarPadding(std::uint64_t bytes) {
    return std::string((kBlock - bytes % kBlock) % kBlock, '\0');
}

std::string tarEnd() {
    return std::string(2 * kBlock, '\0');
}

}  // namespace cairn
