#include "engine/link/monitor/outbox.hpp"

#include "engine/link/monitor/protocol.hpp"

namespace cairn {

bool Outbox::addAnswer(Frame frame) {
    constexpr std::size_t kMostAnswers = 64;
    if (answers_.size() >= kMostAnswers) return false;
    answers_.push_back(std::move(frame));
    return true;
}

bool Outbox::subscribe(std::uint32_t id, const LinkChannel& channel) {
    return !wants(channel) && subscriptions_.emplace(id, Subscription{&channel}).second;
}

void Outbox::unsubscribe(std::uint32_t id) {
    subscriptions_.erase(id);
}

bool Outbox::wants(const LinkChannel& channel) const {
    return std::ranges::any_of(subscriptions_, [&](const auto& entry) { return entry.second.channel == &channel; });
}

void Outbox::publish(const LinkChannel& channel, const Publication& publication) {
    for (auto& [id, subscription] : subscriptions_) {
        if (subscription.channel != &channel) continue;
        subscription.waiting.push_back(publication);
        if (subscription.waiting.size() > channel.depth) subscription.waiting.pop_front();
    }
}

void Outbox::forgetData() {
    for (auto& [id, subscription] : subscriptions_) subscription.waiting.clear();
}

std::optional<Outbox::Frame> Outbox::next() {
    if (!answers_.empty()) {
        Frame frame = std::move(answers_.front());
        answers_.pop_front();
        return frame;
    }
    const auto now = std::chrono::steady_clock::now();
    std::pair<const std::uint32_t, Subscription>* chosen = nullptr;
    for (auto& entry : subscriptions_)
        if (!entry.second.waiting.empty() && entry.second.due <= (chosen == nullptr ? now : chosen->second.due))
            chosen = &entry;
    if (chosen == nullptr) return std::nullopt;

    auto& [id, subscription] = *chosen;
    const Publication& publication = subscription.waiting.front();
    Frame frame{{protocol::kMessageData}};
    protocol::append(frame.bytes, id);
    protocol::append(frame.bytes, std::max<Time>(publication.time, 0));
    protocol::appendBytes(frame.bytes, *publication.bytes);
    subscription.waiting.pop_front();
    subscription.due = now + subscription.channel->interval;
    return frame;
}

}  // namespace cairn
