#pragma once

#include <array>
#include <filesystem>

#include "engine/io/containers/messages.hpp"

// Message signing, as in the MAVLink developer guide.
namespace cairn {

using MavlinkKey = std::array<std::uint8_t, 32>;

/// The file's first line is 64 hexadecimal digits, or else a passphrase, whose SHA-256 is the key.
MavlinkKey readMavlinkKey(const std::filesystem::path& file);

/// Signs the frames of one link.
class MavlinkSigner {
public:
    MavlinkSigner(const MavlinkKey& key, std::uint8_t link) : key_(key), link_(link) {}

    /// Appends the signature to a frame whose flags announce one. `now` is Unix time.
    void sign(Bytes& frame, Time now);

private:
    MavlinkKey key_;
    std::uint8_t link_;
    std::int64_t stamp_ = 0;
};

}  // namespace cairn
