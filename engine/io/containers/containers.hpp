#pragma once

#include "engine/io/containers/messages.hpp"

// The readers behind openMessages().
namespace cairn {

std::unique_ptr<MessageReader> openMcap(const std::filesystem::path& path, const MessageFilter& filter);
std::unique_ptr<MessageReader> openRos1Bag(const std::filesystem::path& path, const MessageFilter& filter);
std::unique_ptr<MessageReader> openRosbag2Database(const std::filesystem::path& path, const MessageFilter& filter);
bool beginsTlog(std::string_view head);
std::unique_ptr<MessageReader> openTlog(const std::filesystem::path& path, const MessageFilter& filter);
/// The files of a split recording, one after another.
std::unique_ptr<MessageReader> openInSequence(std::vector<std::filesystem::path> files, const MessageFilter& filter);

/// One stream of messages within a container.
struct StoredChannel {
    std::string topic;
    std::string type;
    std::string encoding;
    bool wanted = false;

    RawMessage message(Time logTime, ByteView bytes) const { return {topic, type, encoding, logTime, bytes}; }
};

using StoredChannels = std::map<std::int64_t, StoredChannel>;

/// Throws MalformedData for a name too long to be one.
std::string storedName(std::string_view name);
/// The first channel with an id stands. Throws MalformedData for too many channels.
void addChannel(StoredChannels& channels, std::int64_t id, std::string_view topic, std::string_view type,
                std::string_view encoding, const MessageFilter& filter);
std::vector<TopicInfo> topicsOf(const StoredChannels& channels);

/// Keeps a stamp from a file within the range in which times can be subtracted.
inline Time boundedTime(std::uint64_t nanoseconds) {
    return static_cast<Time>(std::min<std::uint64_t>(nanoseconds, std::numeric_limits<Time>::max() / 2));
}

std::string damagedAt(std::uint64_t offset, const std::string& cause);
std::string cutShortAt(std::uint64_t offset);

}  // namespace cairn
