#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <stdexcept>

#include "engine/io/containers/messages.hpp"

namespace cairn {

static_assert(std::endian::native == std::endian::little, "the readers and writers assume a little-endian processor");

/// Bytes that end early or contradict themselves.
class MalformedData : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

template <typename T>
T loadValue(const std::uint8_t* at, bool bigEndian = false) {
    std::array<std::uint8_t, sizeof(T)> raw{};
    std::memcpy(raw.data(), at, sizeof(T));
    if (bigEndian) std::ranges::reverse(raw);
    return std::bit_cast<T>(raw);
}

/// Reads CDR, or the packed little-endian fields of ROS 1 and MCAP. Every read is checked and throws MalformedData.
class CdrReader {
public:
    static constexpr std::size_t kMostEntries = 65'536;  // each takes several times more memory than bytes

    /// `bytes` starts with the four-byte header of XCDR1 or XCDR2, in either byte order.
    explicit CdrReader(ByteView bytes);
    /// For "cdr" and "ros1" messages.
    explicit CdrReader(const RawMessage& message);
    static CdrReader packed(ByteView bytes);

    template <typename T>
    T read() {
        align(sizeof(T));
        return loadValue<T>(take(sizeof(T)).data(), bigEndian_);
    }

    template <typename T, std::size_t Count>
    std::array<T, Count> array() {
        std::array<T, Count> values{};
        for (T& value : values) value = read<T>();
        return values;
    }

    /// The length of a sequence whose elements take at least `elementBytes` each.
    std::size_t length(std::size_t elementBytes = 1);
    /// The same for a sequence of strings or structures, which XCDR2 gives an extra header.
    std::size_t compoundLength(std::size_t elementBytes = 1, std::size_t most = kMostEntries);
    std::string_view string();
    /// A sequence of bytes.
    ByteView blob() { return take(length()); }

    ByteView take(std::size_t count) {
        if (count > remaining()) throw MalformedData("it ends early");
        position_ += count;
        return bytes_.subspan(position_ - count, count);
    }

    std::size_t remaining() const { return bytes_.size() - position_; }
    bool isPacked() const { return maxAlignment_ == 1; }

private:
    CdrReader() = default;

    void align(std::size_t size) { take((0 - position_) & (std::min(size, maxAlignment_) - 1)); }

    ByteView bytes_;
    std::size_t position_ = 0;
    std::size_t maxAlignment_ = 1;
    bool bigEndian_ = false;
};

/// Writes little-endian XCDR1, as ROS 2 does.
class CdrWriter {
public:
    template <typename T>
    void write(T value) {
        bytes_.resize(bytes_.size() + ((kHeaderBytes - bytes_.size()) & (sizeof(T) - 1)));
        append(std::bit_cast<std::array<std::uint8_t, sizeof(T)>>(value));
    }

    void length(std::size_t count) { write(static_cast<std::uint32_t>(count)); }
    void string(std::string_view text);
    void blob(ByteView bytes);
    /// A std_msgs/Header.
    void header(Time stamp, std::string_view frame);
    void append(ByteView bytes);
    Bytes finish() { return std::move(bytes_); }

private:
    static constexpr std::size_t kHeaderBytes = 4;
    Bytes bytes_{0, 1, 0, 0};
};

}  // namespace cairn
