#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/sensors/measurement.hpp"

namespace cairn {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

inline ByteView bytesOf(std::string_view text) {
    return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

inline std::string_view textOf(ByteView bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// A message as a file or a transport delivers it. It owns nothing, and lasts until its source is asked for the next.
struct RawMessage {
    std::string_view topic;
    std::string_view type;      // in ROS 2's spelling, such as "sensor_msgs/msg/Imu", from ROS 1 bags too
    std::string_view encoding;  // "cdr" (with its four header bytes), "ros1", "json"...
    Time logTime = 0;           // when it arrived
    ByteView bytes;
};

struct TopicInfo {
    std::string name;
    std::string type;
    std::uint64_t count = 0;
};

/// ROS 1 records a topic with or without its leading slash, and people type it either way.
inline bool sameTopic(std::string_view one, std::string_view other) {
    return one.substr(one.starts_with('/') ? 1 : 0) == other.substr(other.starts_with('/') ? 1 : 0);
}

struct MessageFilter {
    std::vector<std::string> topics{};  // empty: all
    Time from = std::numeric_limits<Time>::min();
    Time to = std::numeric_limits<Time>::max();

    bool takes(std::string_view topic) const;
    bool takes(Time logTime) const { return logTime >= from && logTime <= to; }
};

using LogMetadata = std::map<std::string, std::map<std::string, std::string>>;

/// Streams the messages of a recording in the order in which they were stored.
class MessageReader {
public:
    virtual ~MessageReader() = default;

    virtual std::optional<RawMessage> next() = 0;
    /// From 0 to 1.
    virtual double fractionRead() const = 0;
    /// "MCAP", "ROS 1 bag", "rosbag2 db3" or "rosbag2 folder".
    virtual std::string format() const = 0;
    /// The topics met so far, or all of them where the file has an index. Counts are left at 0.
    virtual std::vector<TopicInfo> topics() const = 0;
    /// MCAP's named records: those met so far, or all of them where the file has an index.
    virtual LogMetadata metadata() const { return {}; }
    /// The damaged chunks and cut ends met so far, each at the log time of the message before it.
    const std::vector<DataGap>& gaps() const { return gaps_; }

protected:
    void addGap(DataGap gap) { gaps_.push_back(std::move(gap)); }

private:
    std::vector<DataGap> gaps_;
};

/// Whether the content is that of an MCAP file, a ROS 1 bag, a rosbag2 database or a folder of those.
bool isRecording(const std::filesystem::path& path);

/// Tells the container from its content. An indexed MCAP file skips the chunks that `filter` leaves out.
std::unique_ptr<MessageReader> openMessages(const std::filesystem::path& path, const MessageFilter& filter = {});

}  // namespace cairn
