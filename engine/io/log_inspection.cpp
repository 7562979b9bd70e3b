#include <nlohmann/json.hpp>

#include "engine/io/log.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/tables/csv_log.hpp"
#include "engine/io/text.hpp"
#include "engine/io/utf8.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

void describeContent(LogTopic& topic, const RawMessage& message) {
    constexpr std::size_t kMostFields = 256;
    if (message.encoding != "cdr" && message.encoding != "ros1") return;
    try {
        std::vector<std::string> fields;
        if (message.type == kJointStateType) fields = decodeJointState(message).names;
        if (message.type == kPointCloudType) fields = pointCloudFields(message);
        for (const std::string& field : fields)
            if (topic.fields.size() < kMostFields && std::ranges::count(topic.fields, printable(field)) == 0)
                topic.fields.push_back(printable(field));
        if (topic.frame.empty() && (message.type.starts_with("sensor_msgs/") || message.type.ends_with("Stamped") ||
                                    message.type == kOdometryType || isScanType(message.type))) {
            CdrReader reader(message);
            topic.frame = printable(readHeader(reader, 0).frame);
        }
    } catch (const MalformedData&) {
        // It still counts as a message.
    }
}

LogInfo inspectRecording(const fs::path& path, const Progress& progress) {
    constexpr std::uint64_t kMessagesDescribed = 100;
    const std::unique_ptr<MessageReader> reader = openMessages(path);
    LogInfo info;
    std::map<std::string, LogTopic, std::less<>> topics;
    while (const std::optional<RawMessage> message = reader->next()) {
        if (info.messages % 1024 == 0) progress.step("Reading the log", reader->fractionRead());
        info.start = info.messages++ == 0 ? message->logTime : std::min(info.start, message->logTime);
        info.end = std::max(info.end, message->logTime);
        auto topic = topics.find(message->topic);
        if (topic == topics.end()) topic = topics.try_emplace(std::string(message->topic)).first;
        if (topic->second.count++ < kMessagesDescribed) describeContent(topic->second, *message);
    }
    for (const TopicInfo& declared : reader->topics()) topics[declared.name].type = declared.type;
    for (auto& [name, topic] : topics) {
        topic.name = name;
        info.topics.push_back(std::move(topic));
    }
    info.format = reader->format();
    info.gaps = reader->gaps();
    return info;
}

}  // namespace

LogInfo inspectLog(const fs::path& path, const Progress& progress) {
    LogInfo info = isRecording(path) ? inspectRecording(path, progress) : inspectCsvLog(path, progress);
    for (LogTopic& topic : info.topics) {
        for (std::string* name : {&topic.name, &topic.type, &topic.frame}) *name = plainText(*name);
        for (std::string& field : topic.fields) field = plainText(field);
    }
    for (DataGap& gap : info.gaps) gap.cause = plainText(gap.cause);
    return info;
}

nlohmann::json toJson(const LogInfo& info) {
    using nlohmann::json;
    json topics = json::array();
    for (const LogTopic& topic : info.topics) {
        json& entry = topics.emplace_back(json{{"name", topic.name}, {"type", topic.type}, {"count", topic.count}});
        if (!topic.frame.empty()) entry["frame"] = topic.frame;
        for (const std::string& field : topic.fields) entry["fields"].push_back(field);
    }
    json damage = json::array();
    for (const DataGap& gap : info.gaps) damage.push_back({{"time", toSeconds(gap.time)}, {"cause", gap.cause}});
    return {{"format", info.format},
            {"messages", info.messages},
            {"start", toSeconds(info.start)},
            {"end", toSeconds(info.end)},
            {"duration", toSeconds(info.end - info.start)},
            {"topics", topics},
            {"damage", damage}};
}

}  // namespace cairn
