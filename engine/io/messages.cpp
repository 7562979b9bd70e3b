#include "engine/io/messages.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/base/files.hpp"
#include "engine/io/containers/chunk_input.hpp"
#include "engine/io/containers/containers.hpp"
#include "engine/io/containers/mcap_format.hpp"
#include "engine/io/file_signature.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

using Opener = std::unique_ptr<MessageReader> (*)(const fs::path&, const MessageFilter&);

Opener openerFor(const fs::path& file) {
    const std::string head = readHead(file, 16);
    if (head.starts_with(mcap::kMagic)) return openMcap;
    if (head.starts_with("#ROSBAG V2.0\n")) return openRos1Bag;
    return head.starts_with("SQLite format 3") ? openRosbag2Database : nullptr;
}

/// Split files end in _0, _1 ... _10, so shorter names come first.
std::vector<fs::path> recordingsIn(const fs::path& folder) {
    std::vector<fs::path> files;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder))
        if (entry.is_regular_file() && openerFor(entry.path()) != nullptr) files.push_back(entry.path());
    std::ranges::sort(files, {}, [](const fs::path& file) { return std::pair(file.native().size(), file.native()); });
    return files;
}

std::string ros2TypeName(std::string_view type, std::string_view encoding) {
    if (type == "tf/tfMessage") return "tf2_msgs/msg/TFMessage";
    std::string name(type);
    if ((encoding == "ros1" || encoding == "cdr") && std::ranges::count(name, '/') == 1)
        name.insert(name.find('/'), "/msg");
    return name;
}

void addTopic(std::vector<TopicInfo>& topics, const TopicInfo& topic) {
    if (std::ranges::find(topics, topic.name, &TopicInfo::name) == topics.end()) topics.push_back(topic);
}

/// The files of a split recording, one after another.
class FolderReader final : public MessageReader {
public:
    FolderReader(std::vector<fs::path> files, MessageFilter filter)
        : files_(std::move(files)), filter_(std::move(filter)), part_(openMessages(files_.front(), filter_)) {}

    std::optional<RawMessage> next() override {
        for (;;) {
            std::optional<RawMessage> message = part_->next();
            for (; gapsTaken_ < part_->gaps().size(); ++gapsTaken_) {
                const DataGap& gap = part_->gaps()[gapsTaken_];
                addGap({std::max(gap.time, latest_), files_[index_].filename().string() + ": " + gap.cause});
            }
            if (message) return unpacked(*message);
            if (index_ + 1 == files_.size()) return std::nullopt;
            earlierTopics_ = topics();
            part_ = openMessages(files_[++index_], filter_);
            gapsTaken_ = 0;
        }
    }

    double fractionRead() const override {
        return (static_cast<double>(index_) + part_->fractionRead()) / static_cast<double>(files_.size());
    }
    std::string format() const override { return "rosbag2 folder"; }
    LogMetadata metadata() const override { return part_->metadata(); }

    std::vector<TopicInfo> topics() const override {
        std::vector<TopicInfo> all = earlierTopics_;
        for (const TopicInfo& topic : part_->topics()) addTopic(all, topic);
        return all;
    }

private:
    /// rosbag2 can compress each message by itself.
    RawMessage unpacked(RawMessage message) {
        latest_ = message.logTime;
        if (message.encoding != "cdr" || !textOf(message.bytes).starts_with("\x28\xb5\x2f\xfd")) return message;
        try {
            message.bytes = decompressor_.unpackZstdFrame(message.bytes);
        } catch (const MalformedData&) {
            message.bytes = {};  // whoever decodes it reports it
        }
        return message;
    }

    std::vector<fs::path> files_;
    MessageFilter filter_;
    std::unique_ptr<MessageReader> part_;
    std::vector<TopicInfo> earlierTopics_;
    Decompressor decompressor_;
    std::size_t index_ = 0;
    std::size_t gapsTaken_ = 0;
    Time latest_ = 0;
};

/// People often name a rosbag2 by its metadata.yaml.
fs::path recordingNamedBy(const fs::path& path) {
    return path.filename() == "metadata.yaml" ? fs::absolute(path).parent_path() : path;
}

}  // namespace

bool MessageFilter::takes(std::string_view topic) const {
    return topics.empty() ||
           std::ranges::any_of(topics, [&](const std::string& name) { return sameTopic(name, topic); });
}

StoredChannel::StoredChannel(std::string_view topicName, std::string_view typeName, std::string_view encodingName,
                             const MessageFilter& filter)
    : topic(topicName),
      type(ros2TypeName(typeName, encodingName)),
      encoding(encodingName),
      wanted(filter.takes(topicName)) {}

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

bool isRecording(const fs::path& path) {
    requireReadable(path);
    const fs::path named = recordingNamedBy(path);
    return fs::is_directory(named) ? !recordingsIn(named).empty() : openerFor(named) != nullptr;
}

std::unique_ptr<MessageReader> openMessages(const fs::path& path, const MessageFilter& filter) {
    requireReadable(path);
    const fs::path named = recordingNamedBy(path);
    if (fs::is_directory(named)) {
        std::vector<fs::path> files = recordingsIn(named);
        if (files.empty())
            throw Error(path.string(), "holds no MCAP, bag or db3 file",
                        "name the log itself, and unpack any .zstd files with zstd -d");
        return std::make_unique<FolderReader>(std::move(files), filter);
    }
    if (const Opener open = openerFor(path)) return open(path, filter);
    if (readHead(path, 5) == "\x89MCAP" || readHead(path, 9) == "#ROSBAG V")
        throw Error(path.string(), "is a recording in a version that Cairn does not know", "update Cairn");
    throw foreignFormatError(path).value_or(Error(
        path.string(), "is not an MCAP file, a ROS 1 bag or a rosbag2 database", "check that it is the right file"));
}

}  // namespace cairn
