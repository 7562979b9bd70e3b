#include "engine/io/containers/containers.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/io/ros/cdr.hpp"

namespace cairn {
namespace {

constexpr std::size_t kLongestName = 1024;
constexpr std::size_t kMostChannels = 65'536;

std::string ros2TypeName(std::string_view type, std::string_view encoding) {
    if (type == "tf/tfMessage") return "tf2_msgs/msg/TFMessage";
    std::string name = storedName(type);
    if ((encoding == "ros1" || encoding == "cdr") && std::ranges::count(name, '/') == 1)
        name.insert(name.find('/'), "/msg");
    return name;
}

}  // namespace

std::string storedName(std::string_view name) {
    if (name.size() > kLongestName) throw MalformedData("a name is longer than 1 KiB");
    return std::string(name);
}

void addChannel(StoredChannels& channels, std::int64_t id, std::string_view topic, std::string_view type,
                std::string_view encoding, const MessageFilter& filter) {
    if (channels.contains(id)) return;
    if (channels.size() == kMostChannels) throw MalformedData("it has more than 65,536 channels");
    channels.emplace(
        id, StoredChannel{storedName(topic), ros2TypeName(type, encoding), storedName(encoding), filter.takes(topic)});
}

std::vector<TopicInfo> topicsOf(const StoredChannels& channels) {
    std::map<std::string_view, std::string_view> types;
    for (const auto& [id, channel] : channels) types.try_emplace(channel.topic, channel.type);
    std::vector<TopicInfo> topics;
    for (const auto& [name, type] : types) topics.push_back({std::string(name), std::string(type)});
    return topics;
}

std::string damagedAt(std::uint64_t offset, const std::string& cause) {
    return fmt::format("damaged data at byte {} was skipped ({})", offset, cause);
}

std::string cutShortAt(std::uint64_t offset) {
    return fmt::format("the recording is cut short at byte {}", offset);
}

}  // namespace cairn
