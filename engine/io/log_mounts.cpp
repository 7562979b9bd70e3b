#include <fmt/format.h>

#include "engine/io/log.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

/// Static transforms are latched, so a recorder gets them at its start.
constexpr Time kSearchSpan = 30 * kSecond;

std::string bareFrame(std::string_view frame) {
    return std::string(frame.substr(frame.starts_with('/') ? 1 : 0));
}

bool isStaticTopic(std::string_view topic) {
    return topic.ends_with("tf_static");
}

class FrameTree {
public:
    void add(const FrameTransform& transform) { parents_[bareFrame(transform.child)] = transform; }
    bool empty() const { return parents_.empty(); }

    std::optional<Pose3> between(const std::string& target, const std::string& source) const {
        const auto [targetRoot, T_root_target] = climb(target);
        const auto [sourceRoot, T_root_source] = climb(source);
        if (targetRoot != sourceRoot) return std::nullopt;
        return T_root_target.inverse() * T_root_source;
    }

    /// The frame that is on the ground, as the body origin is, or failing that base_link; a prefix is allowed.
    std::optional<std::string> bodyFrameOf(const std::string& frame) const {
        for (const std::string_view suffix : {"base_footprint", "base_link"})
            for (const auto& [child, transform] : parents_)
                for (const std::string& candidate : {bareFrame(transform.parent), child})
                    if (candidate.ends_with(suffix) && between(candidate, frame)) return candidate;
        return std::nullopt;
    }

private:
    std::pair<std::string, Pose3> climb(std::string frame) const {
        constexpr int kDeepest = 64;  // also ends a cycle
        Pose3 T_root_frame = Pose3::Identity();
        for (int depth = 0; depth < kDeepest && parents_.contains(frame); ++depth) {
            const FrameTransform& transform = parents_.at(frame);
            T_root_frame = transform.T_parent_child * T_root_frame;
            frame = bareFrame(transform.parent);
        }
        return {frame, T_root_frame};
    }

    std::map<std::string, FrameTransform> parents_;
};

struct Frames {
    FrameTree tree;
    std::map<const MountedSensor*, std::string> ofSensor;
};

Frames readFrames(const std::filesystem::path& log, const std::vector<MountedSensor*>& sensors) {
    constexpr std::size_t kMostTransforms = 1000;
    Frames frames;
    std::optional<Time> start;
    std::size_t transforms = 0;
    const std::unique_ptr<MessageReader> reader = openMessages(log);
    const std::vector<TopicInfo> indexed = reader->topics();
    if (!indexed.empty() && std::ranges::none_of(indexed, isStaticTopic, &TopicInfo::name)) return frames;
    while (const std::optional<RawMessage> message = reader->next()) {
        if (!start) start = message->logTime;
        if (message->logTime - *start > kSearchSpan && !frames.ofSensor.empty()) break;
        try {
            if (message->type == kTfType && isStaticTopic(message->topic))
                for (const FrameTransform& transform : decodeTransforms(*message))
                    if (transform.T_parent_child.matrix().allFinite() && transforms++ < kMostTransforms)
                        frames.tree.add(transform);
            for (const MountedSensor* sensor : sensors) {
                if (frames.ofSensor.contains(sensor) || !sameTopic(sensor->topic, message->topic)) continue;
                CdrReader fields(*message);
                frames.ofSensor[sensor] = bareFrame(readHeader(fields, 0).frame);
            }
        } catch (const MalformedData&) {
            // A later message may do.
        }
    }
    return frames;
}

}  // namespace

Vehicle withMountsFromLog(Vehicle vehicle, const std::filesystem::path& log, const Progress& progress) {
    std::vector<MountedSensor*> sensors;
    for (ImuSensor& imu : vehicle.imus) sensors.push_back(&imu);
    if (vehicle.gnss) sensors.push_back(&*vehicle.gnss);
    for (LidarSensor& lidar : vehicle.lidars) sensors.push_back(&lidar);
    for (CameraSensor& camera : vehicle.cameras) sensors.push_back(&camera);
    std::erase_if(sensors, [](const MountedSensor* sensor) { return sensor->mountGiven; });
    if (sensors.empty() || !isRecording(log)) return vehicle;

    const Frames frames = readFrames(log, sensors);
    for (MountedSensor* sensor : sensors) {
        if (frames.tree.empty() || !frames.ofSensor.contains(sensor)) continue;
        const std::string& frame = frames.ofSensor.at(sensor);
        const std::optional<std::string> body = frames.tree.bodyFrameOf(frame);
        if (!body) {
            progress.note(
                fmt::format("{}: /tf_static does not link its frame '{}' to base_link; give its xyz and rpy_deg in the "
                            "vehicle file",
                            sensor->topic, printable(frame)));
            continue;
        }
        sensor->T_body_sensor = *frames.tree.between(*body, frame);
        sensor->mountGiven = true;
        const Vec3 xyz = sensor->T_body_sensor.translation();
        const Vec3 rpy = rpyFromRotation(sensor->T_body_sensor.linear()) * degrees(1.0);
        progress.note(fmt::format(
            "{}: mount from /tf_static, against {}: xyz [{:.3f}, {:.3f}, {:.3f}], rpy_deg [{:.1f}, {:.1f}, {:.1f}]",
            sensor->topic, printable(*body), xyz.x(), xyz.y(), xyz.z(), rpy.x(), rpy.y(), rpy.z()));
    }
    // An IMU may well be at the origin, but a lidar is never on the ground.
    for (const LidarSensor& lidar : vehicle.lidars)
        if (!lidar.mountGiven && frames.tree.empty())
            progress.note(
                lidar.topic +
                ": has no mount, and is taken to lie on the ground; give its xyz and rpy_deg in the vehicle file");
    return vehicle;
}

}  // namespace cairn
