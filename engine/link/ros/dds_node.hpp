#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>

#include "engine/link/inbox.hpp"

namespace cairn {

/// A ROS 2 node, on Cyclone DDS alone. Topics and types have their ROS names. It heeds ROS_DOMAIN_ID,
/// ROS_LOCALHOST_ONLY, ROS_AUTOMATIC_DISCOVERY_RANGE, ROS_STATIC_PEERS and CYCLONEDDS_URI.
class DdsNode {
public:
    enum class Delivery { BestEffort, Reliable, Latched };

    struct Subscription {
        std::string topic;
        std::vector<std::string> types;  // those that can be used
        bool latched = false;            // also fetch what was published before
        bool required = true;            // having no publisher is a problem
    };

    class Publisher {
    public:
        explicit Publisher(std::int32_t writer = 0) : writer_(writer) {}
        /// Never waits for a reader.
        void write(Bytes bytes) const;
        bool hasReaders() const;
        /// Until reliable readers have all that was written, or `patience` ends.
        void drain(std::chrono::milliseconds patience) const;

    private:
        std::int32_t writer_;
    };

    explicit DdsNode(std::optional<int> domain);
    ~DdsNode();

    Publisher advertise(std::string_view topic, std::string_view type, Delivery delivery, int depth = 10);
    /// Gives the node a name in ROS 2's graph. That message's layout differs between distributions, and nodes choke on
    /// the wrong one, so nothing is sent unless ROS_DISTRO is set. Call it after advertise() and before subscribe().
    void announceAs(std::string rosNamespace, std::string name);
    /// Call it once. Each reader is made when a publisher appears, with that publisher's type and a QoS that suits it.
    /// `onMessage` is called on DDS's threads.
    void subscribe(std::vector<Subscription> subscriptions, std::function<void(Message)> onMessage);
    /// No message is delivered after this.
    void unsubscribe();
    /// By topic: why nothing can arrive.
    std::map<std::string, std::string> problems() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cairn
