#include "engine/link/autopilot/mavlink_signing.hpp"

#include <openssl/sha.h>

#include <charconv>

#include "engine/base/error.hpp"
#include "engine/io/file_signature.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

MavlinkKey digestOf(ByteView bytes) {
    MavlinkKey digest{};
    SHA256(bytes.data(), bytes.size(), digest.data());
    return digest;
}

}  // namespace

MavlinkKey readMavlinkKey(const std::filesystem::path& file) {
    requireSizeAtMost(file, 4096);
    const std::string text = readText(file);
    const std::string_view line = trimmed(std::string_view(text).substr(0, text.find('\n')));
    if (line.empty()) throw Error(file.string(), "holds no key", "write the passphrase, or 64 hexadecimal digits");
    MavlinkKey key{};
    if (line.size() != 2 * key.size() || line.find_first_not_of("0123456789abcdefABCDEF") != std::string_view::npos)
        return digestOf(bytesOf(line));
    for (std::size_t i = 0; i < key.size(); ++i) std::from_chars(&line[2 * i], &line[2 * i] + 2, key[i], 16);
    return key;
}

void MavlinkSigner::sign(Bytes& frame, Time now) {
    constexpr Time kYear2015 = 1'420'070'400 * kSecond;
    constexpr Time kTick = 10'000;
    constexpr std::size_t kFieldBytes = 6;
    stamp_ = std::max(stamp_ + 1, (now - kYear2015) / kTick);
    frame.push_back(link_);
    for (std::size_t i = 0; i < kFieldBytes; ++i) frame.push_back(static_cast<std::uint8_t>(stamp_ >> (8 * i)));
    Bytes keyed(key_.size() + frame.size());
    std::ranges::copy(frame, std::ranges::copy(key_, keyed.begin()).out);
    const MavlinkKey digest = digestOf(keyed);
    for (std::size_t i = 0; i < kFieldBytes; ++i) frame.push_back(digest[i]);
}

}  // namespace cairn
