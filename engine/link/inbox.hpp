#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <mutex>

#include "engine/link/live_pose.hpp"

namespace cairn {

/// A message that owns its parts, on its way from a transport to the localiser and the disk.
struct Message {
    std::string topic;
    std::string type;
    std::string encoding;
    Time logTime = 0;
    std::shared_ptr<const Bytes> bytes;
    Clock::time_point arrival = Clock::now();
    /// For commands, which are never dropped: it is given the reason for a refusal.
    std::function<void(const std::optional<std::string>&)> onDone = {};

    static Message copyOf(const RawMessage& message);
    static Message cdr(std::string_view topic, std::string_view type, Time logTime, Bytes bytes);
    RawMessage raw() const { return {topic, type, encoding, logTime, *bytes}; }
};

/// The bounded queue before the localiser. Under overload it drops the oldest scans and images; the wheels and IMUs
/// give way only after minutes of backlog, and leave a gap message in their place.
class Inbox {
public:
    struct Limits {
        double bulkSeconds = 1.0;  // how long a scan may wait
        std::size_t bulkBytes = std::size_t{64} << 20U;
        std::size_t messages = 50'000;
    };

    explicit Inbox(const Limits& limits) : limits_(limits) {}

    void push(Message message);
    /// Nothing when it stays empty for `patience`.
    std::optional<Message> pop(std::chrono::milliseconds patience);
    /// For a source that can wait: returns false when there is still no room after `patience`.
    bool waitForRoom(std::size_t messages, std::size_t bulkBytes, std::chrono::milliseconds patience);

    /// How many seconds the oldest message has waited.
    double lag() const;
    /// By topic.
    std::map<std::string, std::uint64_t> dropped() const;

private:
    struct Entry {
        std::uint64_t number = 0;
        Message message;
    };
    void shed();
    Message take(std::deque<Entry>& queue);

    const Limits limits_;
    mutable std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Entry> small_;
    std::deque<Entry> bulk_;
    std::uint64_t count_ = 0;
    std::size_t bulkBytes_ = 0;
    std::optional<Time> gap_;
    std::map<std::string, std::uint64_t> dropped_;
};

}  // namespace cairn
