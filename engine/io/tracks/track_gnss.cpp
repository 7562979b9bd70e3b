#include <cpl_error.h>
#include <cpl_minixml.h>
#include <fmt/format.h>

#include <fstream>
#include <utility>

#include "engine/io/file_signature.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/text.hpp"
#include "engine/io/tracks/nmea.hpp"
#include "engine/io/tracks/track_formats.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

void addFix(Track& track, const GnssFix& fix) {
    if (!fix.valid) return;
    track.points.push_back(
        {.time = fix.time,
         .position = {fix.position.longitude, fix.position.latitude, fix.ellipsoidalHeight.value_or(std::nan(""))},
         .covariance = fix.covariance});
}

/// Receivers may put binary messages between the sentences, which LineReader would refuse.
void forEachSentence(const fs::path& path, const std::function<void(std::string_view)>& take) {
    constexpr std::size_t kLongestSentence = 1000;
    if (readHead(path, 8192).find("$G") == std::string::npos) {
        for (LineReader lines(path); const std::optional<std::string_view> line = lines.next();) take(*line);
        return;
    }
    std::ifstream file(path, std::ios::binary);
    std::string sentence;
    for (std::istreambuf_iterator<char> at(file), end; at != end; ++at) {
        if (*at == '$') take(std::exchange(sentence, {}));
        if (sentence.size() < kLongestSentence) sentence += *at;
    }
    take(sentence);
}

std::vector<const CPLXMLNode*> childrenNamed(const CPLXMLNode* parent, std::string_view name) {
    std::vector<const CPLXMLNode*> children;
    for (const CPLXMLNode* child = parent->psChild; child != nullptr; child = child->psNext)
        if (const std::string_view tag = child->pszValue;
            child->eType == CXT_Element && tag.substr(tag.find(':') + 1) == name)
            children.push_back(child);
    return children;
}

std::vector<const CPLXMLNode*> descendants(const CPLXMLNode* root, std::initializer_list<std::string_view> names) {
    std::vector<const CPLXMLNode*> level{root};
    for (const std::string_view name : names) {
        std::vector<const CPLXMLNode*> below;
        for (const CPLXMLNode* node : level) std::ranges::copy(childrenNamed(node, name), std::back_inserter(below));
        level = std::move(below);
    }
    return level;
}

std::string_view childText(const CPLXMLNode* parent, std::string_view name) {
    const std::vector<const CPLXMLNode*> children = childrenNamed(parent, name);
    return children.empty() ? "" : CPLGetXMLValue(children.front(), "", "");
}

bool holdsPoses(const std::string& type) {
    return type == kOdometryType || type == kPoseStampedType || type == kPoseWithCovarianceType;
}

struct RecordedTracks {
    std::map<std::string, Track, std::less<>> byTopic;
    std::vector<std::string> gnssTopics;
    std::vector<std::string> poseTopics;

    void add(const RawMessage& message) {
        const bool isFix = message.type == kNavSatFixType;
        if (!isFix && !holdsPoses(std::string(message.type))) return;
        const auto [entry, isNew] = byTopic.try_emplace(std::string(message.topic));
        if (isNew) (isFix ? gnssTopics : poseTopics).push_back(entry->first);
        Track& track = entry->second;
        track.geographic = isFix;
        if (isFix) return addFix(track, decodeNavSatFix(message));
        const OdometryMessage odometry = decodeOdometry(message);
        track.points.push_back({odometry.time, odometry.pose.translation(), Eigen::Quaterniond(odometry.pose.linear()),
                                Mat2(odometry.poseCovariance.topLeftCorner<2, 2>())});
    }
};

}  // namespace

Track readNmeaTrack(const fs::path& path, const Progress& progress) {
    constexpr Time kDay = 86'400 * kSecond;
    Track track{.format = "NMEA", .geographic = true};
    NmeaParser parser;
    std::size_t undated = 0;
    forEachSentence(path, [&](std::string_view sentence) {
        const std::optional<GnssFix> fix = parser.parse(sentence);
        if (!fix) return;
        if (!track.points.empty() && (track.points.back().time - fix->time) % kDay == 0)
            track.points.pop_back();  // RMC, then GGA
        addFix(track, *fix);
        undated = parser.dated() ? std::min(undated, track.points.size() - (fix->valid ? 1 : 0)) : track.points.size();
    });

    if (undated > 0 && undated < track.points.size()) {
        const Time shift = (track.points[undated].time - track.points[undated - 1].time + kDay / 2) / kDay * kDay;
        for (std::size_t i = 0; i < undated; ++i) track.points[i].time += shift;
    } else if (undated > 0) {
        progress.note(path.string() + ": no RMC or ZDA sentence gives the date, so times count from midnight");
    }
    return track;
}

Track readGpxTrack(const fs::path& path) {
    const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
    const CPLXMLTreeCloser document(CPLParseXMLString(readText(path).c_str()));
    if (!document)
        throw Error(path.string(), "is not valid XML (" + printable(CPLGetLastErrorMsg()) + ")", "export it again");
    const CPLXMLNode top{CXT_Element, nullptr, nullptr, document.get()};
    std::vector<const CPLXMLNode*> points = descendants(&top, {"gpx", "trk", "trkseg", "trkpt"});
    if (points.empty()) points = descendants(&top, {"gpx", "rte", "rtept"});
    if (points.empty()) points = descendants(&top, {"gpx", "wpt"});

    const auto timeOfPoint = [](const CPLXMLNode* point) { return parseIsoTime(childText(point, "time")); };
    Track track{
        .format = "GPX",
        .timed = std::ranges::any_of(points, [&](const CPLXMLNode* point) { return timeOfPoint(point).has_value(); }),
        .geographic = true};
    for (const CPLXMLNode* point : points) {
        const std::optional<double> latitude = parseNumber(CPLGetXMLValue(point, "lat", ""));
        const std::optional<double> longitude = parseNumber(CPLGetXMLValue(point, "lon", ""));
        const std::optional<Time> time =
            track.timed ? timeOfPoint(point) : static_cast<Time>(track.points.size()) * kSecond;
        if (!latitude || !longitude || (!timeOfPoint(point) && !childText(point, "time").empty()))
            throw Error(path.string(),
                        fmt::format("point {} has no readable lat, lon or time", track.points.size() + 1),
                        "GPX needs decimal degrees and ISO 8601 times");
        if (time)
            addFix(track, {*time, true, {*latitude, *longitude}, parseNumber(childText(point, "ele")), Mat2::Zero()});
    }
    return track;
}

Track readRecordedTrack(const fs::path& path, const std::string& topic, const Progress& progress) {
    const std::unique_ptr<MessageReader> reader =
        openMessages(path, {.topics = topic.empty() ? std::vector<std::string>() : std::vector{topic}});
    RecordedTracks tracks;
    std::size_t faults = 0;
    for (std::size_t count = 0; const std::optional<RawMessage> message = reader->next(); ++count) {
        if (count % 1024 == 0) progress.step("Reading the track", reader->fractionRead());
        try {
            tracks.add(*message);
        } catch (const MalformedData&) {
            ++faults;
        }
    }
    if (faults + reader->gaps().size() > 0)
        progress.note(fmt::format("{}: is damaged in {} places; the rest was read", path.string(),
                                  faults + reader->gaps().size()));

    const std::vector<std::string>& candidates = tracks.gnssTopics.empty() ? tracks.poseTopics : tracks.gnssTopics;
    if (candidates.size() > 1)
        throw Error(path.string(), "holds several tracks", "name the topic of one: " + listed(candidates));
    if (candidates.empty()) {
        std::vector<std::string> others;
        for (const TopicInfo& other : reader->topics())
            if (other.type == kNavSatFixType || holdsPoses(other.type)) others.push_back(other.name);
        throw Error(
            path.string(),
            topic.empty() ? "has no NavSatFix, Odometry or Pose messages" : "has no positions on " + printable(topic),
            "its topics of those types are: " + listed(others));
    }
    Track track = std::move(tracks.byTopic.at(candidates.front()));
    track.format = reader->format();
    return track;
}

}  // namespace cairn
