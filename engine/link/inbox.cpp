#include "engine/link/inbox.hpp"

#include <utility>

#include "engine/io/ros/ros_messages.hpp"
#include "engine/run/pipeline.hpp"

namespace cairn {
namespace {

bool isBulk(const Message& message) {
    constexpr std::size_t kLargestSmall = 4096;
    return isScanType(message.type) || message.type == kImageType || message.type == kCompressedImageType ||
           (message.bytes->size() > kLargestSmall && message.type != kTfType && !message.onDone);
}

}  // namespace

Message Message::copyOf(const RawMessage& message) {
    return {std::string(message.topic), std::string(message.type), std::string(message.encoding), message.logTime,
            std::make_shared<const Bytes>(message.bytes.begin(), message.bytes.end())};
}

Message Message::cdr(std::string_view topic, std::string_view type, Time logTime, Bytes bytes) {
    return {std::string(topic), std::string(type), "cdr", logTime, std::make_shared<const Bytes>(std::move(bytes))};
}

void Inbox::push(Message message) {
    {
        const std::scoped_lock lock(mutex_);
        const bool bulk = isBulk(message);
        if (bulk) bulkBytes_ += message.bytes->size();
        (bulk ? bulk_ : small_).push_back({count_++, std::move(message)});
        shed();
    }
    changed_.notify_all();
}

void Inbox::shed() {
    while (!bulk_.empty() &&
           (bulkBytes_ > limits_.bulkBytes || secondsSince(bulk_.front().message.arrival) > limits_.bulkSeconds))
        ++dropped_[take(bulk_).topic];
    if (small_.size() <= limits_.messages) return;
    const auto oldest = std::ranges::find_if(small_, [](const Entry& entry) { return !entry.message.onDone; });
    if (oldest == small_.end()) return;
    ++dropped_[oldest->message.topic];
    gap_ = gap_.value_or(oldest->message.logTime);
    small_.erase(oldest);
}

Message Inbox::take(std::deque<Entry>& queue) {
    Message message = std::move(queue.front().message);
    queue.pop_front();
    if (&queue == &bulk_) bulkBytes_ -= message.bytes->size();
    return message;
}

std::optional<Message> Inbox::pop(std::chrono::milliseconds patience) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, patience, [this] { return !small_.empty() || !bulk_.empty(); });
    shed();
    if (const std::optional<Time> gap = std::exchange(gap_, std::nullopt))
        return Message::cdr(kGapTopic, kStringType, *gap, encodeString("the localiser fell too far behind"));
    if (small_.empty() && bulk_.empty()) return std::nullopt;
    changed_.notify_all();
    const bool bulkFirst = small_.empty() || (!bulk_.empty() && bulk_.front().number < small_.front().number);
    return take(bulkFirst ? bulk_ : small_);
}

bool Inbox::waitForRoom(std::size_t messages, std::size_t bulkBytes, std::chrono::milliseconds patience) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, patience, [&] { return small_.size() <= messages && bulkBytes_ <= bulkBytes; });
}

double Inbox::lag() const {
    const std::scoped_lock lock(mutex_);
    return small_.empty() ? 0.0 : secondsSince(small_.front().message.arrival);
}

std::map<std::string, std::uint64_t> Inbox::dropped() const {
    const std::scoped_lock lock(mutex_);
    return dropped_;
}

}  // namespace cairn
