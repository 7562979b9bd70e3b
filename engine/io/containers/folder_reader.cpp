#include <set>

#include "engine/io/containers/chunk_input.hpp"
#include "engine/io/containers/containers.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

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
        std::set<std::string_view> known;
        for (const TopicInfo& topic : earlierTopics_) known.insert(topic.name);
        for (const TopicInfo& topic : part_->topics())
            if (!known.contains(topic.name)) all.push_back(topic);
        return all;
    }

private:
    /// rosbag2 can compress each message by itself.
    RawMessage unpacked(RawMessage message) {
        latest_ = message.logTime;
        if (message.encoding != "cdr" || !textOf(message.bytes).starts_with(kZstdMagic)) return message;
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

}  // namespace

std::unique_ptr<MessageReader> openInSequence(std::vector<fs::path> files, const MessageFilter& filter) {
    return std::make_unique<FolderReader>(std::move(files), filter);
}

}  // namespace cairn
