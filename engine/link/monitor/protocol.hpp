#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/io/ros/cdr.hpp"

// What both ends of the monitor link agree on, beyond the results' encodings. docs/link.md describes it.
namespace cairn::protocol {

inline constexpr int kVersion = 1;
inline constexpr int kDefaultPort = 8765;
inline constexpr std::string_view kSubprotocol = "foxglove.websocket.v1";
inline constexpr std::string_view kSdkSubprotocol = "foxglove.sdk.v1";
inline constexpr std::size_t kMessageBytes = std::size_t{256} << 10U;

inline constexpr std::string_view kHeartbeatTopic = "/cairn/heartbeat";
inline constexpr std::string_view kServicePrefix = "/cairn/";
inline constexpr std::string_view kHistoryService = "history";
inline constexpr std::string_view kUploadService = "upload_site";
inline constexpr std::string_view kPreviousSiteService = "previous_site";

// The first byte of a binary frame.
inline constexpr std::uint8_t kMessageData = 1;
inline constexpr std::uint8_t kServiceRequest = 2;
inline constexpr std::uint8_t kServiceResponse = 3;

template <typename Number>
void append(Bytes& bytes, Number value) {
    for (const std::uint8_t byte : std::bit_cast<std::array<std::uint8_t, sizeof(Number)>>(value))
        bytes.push_back(byte);
}

inline void appendBytes(Bytes& bytes, ByteView more) {
    bytes.insert(bytes.end(), more.begin(), more.end());
}

/// A request or a response, which have one layout.
struct ServiceCall {
    std::uint32_t service = 0;
    std::uint32_t call = 0;
    std::string_view encoding;
    ByteView payload;

    /// From after the opcode. Throws MalformedData.
    static ServiceCall read(CdrReader& in) {
        return {in.read<std::uint32_t>(), in.read<std::uint32_t>(), textOf(in.blob()), in.take(in.remaining())};
    }

    Bytes frame(std::uint8_t opcode) const {
        Bytes bytes{opcode};
        append(bytes, service);
        append(bytes, call);
        append(bytes, static_cast<std::uint32_t>(encoding.size()));
        appendBytes(bytes, bytesOf(encoding));
        appendBytes(bytes, payload);
        return bytes;
    }
};

/// Lets a client tell how old its data is without comparing clocks. All in seconds.
struct Heartbeat {
    static constexpr const char* kDefinition = "float64 uptime\nfloat64 estimate_age\nfloat64 lag\n";

    double uptime = 0.0;       // on the vehicle's steady clock
    double estimateAge = 0.0;  // since the localiser's latest estimate
    double lag = 0.0;          // how long sensor data waits for the localiser

    static Heartbeat decode(ByteView bytes) {
        CdrReader in(bytes);
        return {in.read<double>(), in.read<double>(), in.read<double>()};
    }

    Bytes encode() const {
        CdrWriter out;
        for (const double value : {uptime, estimateAge, lag}) out.write(value);
        return out.finish();
    }
};

struct SiteChunk {
    static constexpr const char* kDefinition = "uint64 size\nuint64 offset\nuint8[] data\n";

    std::uint64_t size = 0;  // of the whole file
    std::uint64_t offset = 0;
    ByteView data;

    static SiteChunk decode(ByteView bytes) {
        CdrReader in(bytes);
        return {in.read<std::uint64_t>(), in.read<std::uint64_t>(), in.blob()};
    }

    Bytes encode() const {
        CdrWriter out;
        out.write(size);
        out.write(offset);
        out.blob(data);
        return out.finish();
    }
};

}  // namespace cairn::protocol
