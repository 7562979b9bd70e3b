#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>

#include "engine/io/containers/messages.hpp"

namespace cairn {

struct McapSchema {
    std::string name{};      // empty: the channel has no schema
    std::string encoding{};  // "ros2msg", "jsonschema"...
    std::string text{};
};

struct McapOptions {
    std::string profile = "ros2";  // leave empty if any channel is not CDR
    bool compress = true;          // with zstd
    std::size_t chunkBytes = std::size_t{1} << 20U;
};

/// Writes an indexed MCAP file in place; the same calls give the same bytes. A failed write throws Error.
class McapWriter {
public:
    using ChannelId = std::uint16_t;

    explicit McapWriter(const std::filesystem::path& path, const McapOptions& options = {});
    McapWriter(McapWriter&&) noexcept;
    /// Closes the file, but cannot report a failure to do so.
    ~McapWriter();

    ChannelId addChannel(const std::string& topic, const McapSchema& schema, const std::string& encoding = "cdr",
                         const std::map<std::string, std::string>& metadata = {});
    void write(ChannelId channel, Time logTime, ByteView bytes);
    /// Adds the channel when its topic is first met, with ros2Schema(message.type).
    void write(const RawMessage& message);
    void addMetadata(const std::string& name, const std::map<std::string, std::string>& values);

    /// Ends the current chunk and waits for the disk: all that was written now survives a loss of power.
    void flush();
    /// Writes the summary. Nothing can be written afterwards.
    void close();
    std::uint64_t bytesWritten() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cairn
