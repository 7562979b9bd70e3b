#include <fstream>
#include <utility>

#include "engine/io/containers/containers.hpp"
#include "engine/io/mavlink/autopilot_sensors.hpp"

// A ground station's telemetry log: each MAVLink frame follows its time of arrival, in big-endian microseconds.
namespace cairn {
namespace {

constexpr std::size_t kTimeBytes = 8;
constexpr std::size_t kBlockBytes = std::size_t{1} << 16U;
constexpr std::size_t kMostGaps = 1000;

/// 0 unless a time between 2001 and 2096, and the start of a frame, are here.
std::size_t recordLength(ByteView bytes) {
    if (bytes.size() < kTimeBytes) return 0;
    const auto microseconds = loadValue<std::uint64_t>(bytes.data(), true);
    const std::size_t frame = mavlinkFrameLength(bytes.subspan(kTimeBytes));
    return frame > 0 && microseconds > 1'000'000'000'000'000 && microseconds < 4'000'000'000'000'000
               ? kTimeBytes + frame
               : 0;
}

class TlogReader final : public MessageReader {
public:
    TlogReader(const std::filesystem::path& path, MessageFilter filter)
        : file_(path, std::ios::binary), size_(std::filesystem::file_size(path)), filter_(std::move(filter)) {}

    std::optional<RawMessage> next() override {
        while (const std::optional<ByteView> record = nextRecord()) {
            arrival_ = 1000 * static_cast<Time>(loadValue<std::uint64_t>(record->data(), true));
            const std::optional<MavlinkFrame> frame = readMavlinkFrame(record->subspan(kTimeBytes));
            const std::optional<RawMessage> message = frame ? sensors_.translate(*frame, arrival_) : std::nullopt;
            if (!message) continue;
            types_.try_emplace(message->topic, message->type);
            if (filter_.takes(message->topic) && filter_.takes(arrival_)) return message;
        }
        return std::nullopt;
    }

    double fractionRead() const override {
        return static_cast<double>(offset_) / static_cast<double>(std::max(size_, offset_ + 1));
    }
    std::string format() const override { return "MAVLink tlog"; }

    std::vector<TopicInfo> topics() const override {
        std::vector<TopicInfo> all;
        for (const auto& [topic, type] : types_) all.push_back({std::string(topic), std::string(type)});
        return all;
    }

private:
    /// What has not been taken: a whole record at least, unless the file ends.
    ByteView ahead() {
        if (block_.size() - taken_ < kTimeBytes + MavlinkFrame::kMostBytes && file_) {
            block_.erase(0, std::exchange(taken_, 0));
            const std::size_t kept = block_.size();
            block_.resize(kept + kBlockBytes);
            file_.read(&block_[kept], kBlockBytes);
            block_.resize(kept + static_cast<std::size_t>(file_.gcount()));
        }
        return bytesOf(block_).subspan(taken_);
    }

    std::optional<ByteView> nextRecord() {
        const std::uint64_t start = offset_;
        for (ByteView rest = ahead(); !rest.empty(); rest = ahead()) {
            const std::size_t length = recordLength(rest);
            const bool whole = length > 0 && length <= rest.size();
            if (whole && offset_ > start && gaps().size() < kMostGaps)
                addGap({arrival_, damagedAt(start, "it is no MAVLink frame")});
            taken_ += whole ? length : 1;
            offset_ += whole ? length : 1;
            if (whole) return rest.first(length);
        }
        if (offset_ > start) addGap({arrival_, cutShortAt(start)});
        return std::nullopt;
    }

    std::ifstream file_;
    std::uint64_t size_;
    MessageFilter filter_;
    std::string block_;
    std::size_t taken_ = 0;
    std::uint64_t offset_ = 0;
    Time arrival_ = 0;
    AutopilotSensors sensors_;
    std::map<std::string_view, std::string_view> types_;  // these are constants
};

}  // namespace

bool beginsTlog(std::string_view head) {
    return recordLength(bytesOf(head)) > 0;
}

std::unique_ptr<MessageReader> openTlog(const std::filesystem::path& path, const MessageFilter& filter) {
    return std::make_unique<TlogReader>(path, filter);
}

}  // namespace cairn
