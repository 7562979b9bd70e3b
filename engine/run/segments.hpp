#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/io/containers/mcap_writer.hpp"

namespace cairn {

inline const std::string kResultsStem = "run";
inline const std::string kSensorsStem = "sensors";

/// STEM.mcap, STEM.2.mcap and so on, those that exist, in order.
std::vector<std::filesystem::path> segmentsOf(const std::filesystem::path& folder, const std::string& stem);

/// An MCAP recording that moves on to another file when one is full. A failure throws Error; what is written is then
/// dropped until the fifth flush after it, and a new file is tried.
class SegmentWriter {
public:
    /// A `segmentBytes` of 0 keeps to one file.
    SegmentWriter(std::filesystem::path folder, std::string stem, std::uint64_t segmentBytes, McapOptions options = {});

    /// With no schema, the standard one of the message's type is stored.
    void write(const RawMessage& message, const McapSchema* schema = nullptr);
    void flush();
    void close();

private:
    template <typename Action>
    void guarded(const Action& action);
    void open();

    std::filesystem::path folder_;
    std::string stem_;
    std::uint64_t segmentBytes_;
    McapOptions options_;
    int number_ = 0;
    int flushesToRetry_ = 0;
    std::optional<McapWriter> writer_;
    std::map<std::string, McapWriter::ChannelId, std::less<>> channels_;
};

}  // namespace cairn
