#pragma once

#include <chrono>
#include <deque>
#include <map>
#include <memory>
#include <optional>

#include "engine/io/containers/mcap_writer.hpp"

namespace cairn {

/// One topic of the monitor link, and how much of it a client gets.
struct LinkChannel {
    std::string_view topic;
    McapSchema schema;
    std::chrono::milliseconds interval;  // the least between two messages
    std::size_t depth = 1;               // how many may wait; the oldest gives way
    bool replayed = true;                // a new subscriber gets the latest `depth`
};

struct Publication {
    Time time = 0;
    std::shared_ptr<const Bytes> bytes;
};

/// What waits to be sent to one client. It is bounded, and the newest data wins.
class Outbox {
public:
    struct Frame {
        Bytes bytes;
        bool text = false;
    };

    /// Answers go before data. False when the client has let too many of them wait.
    bool addAnswer(Frame frame);

    /// False when the id or the channel is already in use.
    bool subscribe(std::uint32_t id, const LinkChannel& channel);
    void unsubscribe(std::uint32_t id);
    bool wants(const LinkChannel& channel) const;
    void publish(const LinkChannel& channel, const Publication& publication);
    void forgetData();

    /// Of the channels that are due, the one that has waited longest goes first.
    std::optional<Frame> next();

private:
    struct Subscription {
        const LinkChannel* channel = nullptr;
        std::deque<Publication> waiting = {};
        std::chrono::steady_clock::time_point due = {};
    };

    std::deque<Frame> answers_;
    std::map<std::uint32_t, Subscription> subscriptions_;
};

}  // namespace cairn
