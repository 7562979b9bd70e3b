#include "engine/link/ros/play.hpp"

#include <set>
#include <thread>
#include <utility>

#include "engine/io/log.hpp"
#include "engine/io/text.hpp"
#include "engine/link/ros/dds_node.hpp"
#include "engine/link/ros/ros_outputs.hpp"

namespace cairn {
namespace {

using namespace std::chrono_literals;

/// ROS 1's sensor messages are written anew; nothing for its other types.
std::optional<Bytes> asCdr(const RawMessage& message) {
    if (message.encoding == "cdr") return Bytes(message.bytes.begin(), message.bytes.end());
    if (message.encoding != "ros1") return std::nullopt;
    const auto frame = [&] {
        CdrReader fields(message);
        return readHeader(fields, 0).frame;
    };
    try {
        if (message.type == kImuType) return encodeImu(decodeImu(message), frame());
        if (message.type == kJointStateType) return encodeJointState(decodeJointState(message));
        if (message.type == kNavSatFixType) return encodeNavSatFix(decodeNavSatFix(message), frame());
        if (message.type == kPointCloudType) return encodePointCloud(decodePointCloud(message), frame());
        if (message.type == kOdometryType) return encodeOdometry(decodeOdometry(message));
        if (message.type == kTfType) return encodeTransforms(decodeTransforms(message));
    } catch (const MalformedData&) {
        // It is counted with those that cannot be converted.
    }
    return std::nullopt;
}

std::vector<TopicInfo> topicsToPlay(const PlayOptions& options, const Progress& progress) {
    std::vector<TopicInfo> all = openMessages(options.log)->topics();
    if (all.empty())
        for (const LogTopic& topic : inspectLog(options.log, progress).topics) all.push_back(topic);
    if (options.topics.empty()) return all;
    std::vector<TopicInfo> chosen;
    for (const std::string& name : options.topics) {
        const auto found =
            std::ranges::find_if(all, [&](const TopicInfo& topic) { return sameTopic(topic.name, name); });
        if (found == all.end())
            throw Error(options.log.string(), "has no topic " + name, "list them with 'cairn inspect'");
        chosen.push_back(*found);
    }
    return chosen;
}

using Publishers = std::map<std::string, DdsNode::Publisher, std::less<>>;

/// Until every topic has a subscriber or, since some may never get one, until their number has stopped growing.
void waitForSubscribers(const Publishers& publishers, double seconds, const Progress& progress) {
    const Clock::time_point began = Clock::now();
    Clock::time_point grew = began;
    for (std::ptrdiff_t most = 0; secondsSince(began) < seconds && (most == 0 || secondsSince(grew) < 1.0);) {
        progress.step("Waiting for subscribers", 0.0);
        const auto count =
            std::ranges::count_if(publishers, [](const auto& entry) { return entry.second.hasReaders(); });
        if (count == std::ssize(publishers)) return;
        if (count > std::exchange(most, std::max(most, count))) grew = Clock::now();
        std::this_thread::sleep_for(20ms);
    }
}

}  // namespace

void atRecordedPace(MessageReader& reader, double rate, const std::stop_token& stop,
                    const std::function<void(const RawMessage&)>& deliver) {
    constexpr Time kLongestPause = 10 * kSecond;
    std::optional<Time> latest;
    Clock::time_point due = Clock::now();
    while (!stop.stop_requested()) {
        const std::optional<RawMessage> message = reader.next();
        if (!message) return;
        const Time step = message->logTime - latest.value_or(message->logTime);
        if (step >= 0 || step < -kLongestPause) latest = message->logTime;
        if (rate > 0.0 && step > 0 && step <= kLongestPause) {
            // After a stall it goes on at the same pace, without a burst to catch up.
            due = std::max(due, Clock::now() - 200ms) + std::chrono::nanoseconds(fromSeconds(toSeconds(step) / rate));
            while (due - Clock::now() > 1ms && !stop.stop_requested())
                std::this_thread::sleep_until(std::min(due, Clock::now() + 100ms));
        }
        deliver(*message);
    }
}

std::uint64_t playLog(const PlayOptions& options, const Progress& progress) {
    if (!(options.rate >= 1e-3)) throw UsageError("--rate", "is too small", "give 1 for real time");
    const std::vector<TopicInfo> topics = topicsToPlay(options, progress);
    DdsNode node(options.domain);
    Publishers publishers;
    MessageFilter filter;
    for (const TopicInfo& topic : topics) {
        using enum DdsNode::Delivery;
        const auto delivery = topic.name.ends_with("tf_static") ? Latched : options.bestEffort ? BestEffort : Reliable;
        const bool large = isScanType(topic.type) || topic.type == kImageType;
        publishers.emplace(topic.name, node.advertise(topic.name, topic.type, delivery, large ? 10 : 1000));
        filter.topics.push_back(topic.name);
    }
    waitForSubscribers(publishers, options.wait, progress);

    std::uint64_t count = 0;
    std::set<std::string> skipped;
    const std::unique_ptr<MessageReader> reader = openMessages(options.log, filter);
    atRecordedPace(*reader, options.rate, progress.stop, [&](const RawMessage& message) {
        const auto publisher = publishers.find(message.topic);
        std::optional<Bytes> bytes = asCdr(message);
        if (publisher == publishers.end() || !bytes) {
            if (skipped.emplace(message.topic).second)
                progress.note(printable(message.topic) +
                              " is left out: its messages are not in a form that ROS 2 reads.");
            return;
        }
        publisher->second.write(std::move(*bytes));
        if (count++ % 64 == 0 && progress.onStep) progress.onStep("Playing", reader->fractionRead());
    });
    for (const auto& [topic, publisher] : publishers) publisher.drain(10s);
    return count;
}

}  // namespace cairn
