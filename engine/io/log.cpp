#include "engine/io/log.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/io/ros/measurement_decoder.hpp"
#include "engine/io/tables/csv_log.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

void dropTopic(std::vector<std::string>& names, std::string_view topic) {
    std::erase_if(names, [&](const std::string& name) { return sameTopic(name, topic); });
}

/// Without an index this reads only as far as the first message of the last topic to start.
void requireTopics(const fs::path& path, const std::vector<std::string>& wanted, const std::string& gnssTopic,
                   const Progress& progress) {
    std::vector<std::string> missing = wanted;
    for (const TopicInfo& topic : openMessages(path)->topics()) dropTopic(missing, topic.name);
    if (missing.empty()) return;

    const std::unique_ptr<MessageReader> reader = openMessages(path);
    while (const std::optional<RawMessage> message = reader->next()) {
        if (progress.stop.stop_requested()) throw Cancelled();
        dropTopic(missing, message->topic);
        if (missing.empty()) return;
    }
    std::vector<std::string> present;
    for (const TopicInfo& topic : reader->topics()) {
        dropTopic(missing, topic.name);
        present.push_back(topic.name);
    }
    const bool damaged = !reader->gaps().empty();
    if (damaged && present.empty())
        throw Error(path.string(), "no message survives: " + reader->gaps().front().cause,
                    "use another copy of the log");
    // A sensor that starts late may be missing only because the recording is cut short.
    if (missing.empty() || (damaged && missing.size() < wanted.size() && !closestWord(missing.front(), present)))
        return;
    const std::optional<std::string> guess = closestWord(missing.front(), present);
    throw Error(path.string(),
                fmt::format("has no topic {}{}", printable(missing.front()),
                            guess ? " (did you mean " + printable(*guess) + "?)" : ""),
                fmt::format("{}in the vehicle file, remove that sensor or choose from: {}",
                            missing.front() == gnssTopic ? "localise with --no-gnss, or, " : "", listed(present)));
}

class RecordingSource final : public MeasurementSource {
public:
    RecordingSource(fs::path path, const Vehicle& vehicle, std::vector<std::string> topics, Progress progress,
                    FaultListener onFault)
        : path_(std::move(path)),
          progress_(std::move(progress)),
          unheard_(std::move(topics)),
          reader_(openMessages(path_, {.topics = unheard_})),
          decoder_(vehicle, std::move(onFault)) {}

    std::optional<Measurement> next() override {
        for (;;) {
            if (gapsTaken_ < reader_->gaps().size()) return DataGap{gapTime(), reader_->gaps()[gapsTaken_++].cause};
            if (held_ && admit(*held_)) return std::exchange(held_, std::nullopt);
            held_.reset();
            if (ended_) return finish();
            const std::optional<RawMessage> message = reader_->next();
            ended_ = !message;
            if (!message) continue;
            dropTopic(unheard_, message->topic);
            if (messages_++ == 0) firstLogTime_ = message->logTime;
            lastLogTime_ = message->logTime;
            held_ = decoder_.decode(*message);
        }
    }

    double fractionRead() const override { return reader_->fractionRead(); }

private:
    /// The recorder's clock need not be the sensors', so a gap takes the stamp of the measurement before it.
    Time gapTime() const { return latest_.value_or(held_ ? timeOf(*held_) : 0); }

    /// A topic whose every message is malformed must not flood the timeline with gaps.
    bool admit(Measurement& measurement) {
        constexpr Time kQuietSpan = 10 * kSecond;
        auto* gap = std::get_if<DataGap>(&measurement);
        if (gap == nullptr) {
            latest_ = timeOf(measurement);
            return true;
        }
        gap->time = latest_.value_or(gap->time);
        if (malformed_++ == 0)
            firstMalformed_ = gap->cause;
        else if (std::abs(lastLogTime_ - lastComplaint_) < kQuietSpan)
            return false;
        lastComplaint_ = lastLogTime_;
        return true;
    }

    std::optional<Measurement> finish() {
        if (std::exchange(finished_, true)) return std::nullopt;
        decoder_.finish();
        const std::vector<DataGap>& gaps = reader_->gaps();
        if (!gaps.empty())
            progress_.note(fmt::format("{}: {}{}; {} messages over {:.1f} s survive", path_.string(),
                                       gaps.front().cause,
                                       gaps.size() > 1 ? fmt::format(", with {} more gaps", gaps.size() - 1) : "",
                                       messages_, toSeconds(lastLogTime_ - firstLogTime_)));
        if (malformed_ > 0)
            progress_.note(fmt::format("{}: {} ({} in all)", path_.string(), firstMalformed_, malformed_));
        if (!unheard_.empty())
            progress_.note(fmt::format("{}: has no messages on {}", path_.string(), listed(unheard_)));
        return std::nullopt;
    }

    fs::path path_;
    Progress progress_;
    std::vector<std::string> unheard_;
    std::unique_ptr<MessageReader> reader_;
    MeasurementDecoder decoder_;
    std::optional<Measurement> held_;
    std::optional<Time> latest_;
    std::size_t gapsTaken_ = 0;
    std::uint64_t messages_ = 0;
    std::uint64_t malformed_ = 0;
    std::string firstMalformed_;
    Time firstLogTime_ = 0;
    Time lastLogTime_ = 0;
    Time lastComplaint_ = 0;
    bool ended_ = false;
    bool finished_ = false;
};

}  // namespace

std::unique_ptr<MeasurementSource> openLog(const fs::path& path, const Vehicle& vehicle, const Progress& progress,
                                           FaultListener onFault) {
    if (!onFault) onFault = [progress](const InputFault& fault) { progress.note(fault.text()); };
    if (!isRecording(path)) return openCsvLog(path, vehicle, progress, onFault);
    std::vector<std::string> topics;
    for (const SensorTopic& topic : topicsOf(vehicle)) topics.push_back(topic.name);
    const auto unnamed = [](const SensorChannel& sensor) { return sensor.topic.empty(); };
    if (topics.empty() || std::ranges::any_of(vehicle.imus, unnamed) || (vehicle.gnss && unnamed(*vehicle.gnss)) ||
        (unnamed(vehicle.wheelSensor) && !vehicle.wheelSensor.columns.empty()))
        throw Error(path.string(), "is a recording, but the vehicle file names no topic for a sensor",
                    "give each sensor its topic; cairn inspect lists them");
    requireTopics(path, topics, vehicle.gnss ? vehicle.gnss->topic : "", progress);
    return std::make_unique<RecordingSource>(path, vehicle, std::move(topics), progress, std::move(onFault));
}

}  // namespace cairn
