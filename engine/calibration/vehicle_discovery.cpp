#include "engine/calibration/vehicle_discovery.hpp"

#include <fmt/format.h>

#include "engine/io/mavlink/autopilot_sensors.hpp"
#include "engine/io/ros/measurement_decoder.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/tables/columns.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

using Words = std::vector<std::string>;

/// "frontLeft_wheel" is front, left and wheel.
Words wordsOf(const std::string& name) {
    Words words(1);
    char previous = ' ';
    for (const char letter : name) {
        const bool capital = letter >= 'A' && letter <= 'Z';
        const bool isLetter = capital || (letter >= 'a' && letter <= 'z');
        if (!words.back().empty() && (!isLetter || (capital && previous >= 'a'))) words.emplace_back();
        if (isLetter) words.back() += lowerCase(std::string(1, letter));
        previous = letter;
    }
    return words;
}

bool mentions(const std::string& name, const Words& wanted) {
    const Words words = wordsOf(name);
    return std::ranges::find_first_of(words, wanted) != words.end();
}

WheelSensor jointsOf(const LogTopic& topic) {
    const Words driven{"wheel", "wheels", "sprocket", "track", "axle", "drive", "motor"};
    const bool anyDriven = std::ranges::any_of(topic.fields, [&](const auto& name) { return mentions(name, driven); });
    WheelSensor sensor;
    sensor.topic = topic.name;
    for (const std::string& joint : topic.fields) {
        if (mentions(joint, {"steer", "steering"})) {
            sensor.steering.push_back(joint);
        } else if ((anyDriven && !mentions(joint, driven)) ||
                   mentions(joint, {"cmd", "command", "cur", "current", "caster", "castor", "suspension", "drop",
                                    "flipper", "arm", "finger", "rocker"})) {
            continue;
        } else if (mentions(joint, {"left", "l", "fl", "rl", "bl", "ml", "lf", "lr", "lb", "lm"})) {
            sensor.left.push_back(joint);
        } else if (mentions(joint, {"right", "r", "fr", "rr", "br", "mr", "rf", "rb", "rm"})) {
            sensor.right.push_back(joint);
        }
    }
    // Steered wheels roll further than the vehicle does.
    const auto front = [](const std::string& joint) { return mentions(joint, {"front", "fl", "fr", "lf", "rf"}); };
    for (Words* side : {&sensor.left, &sensor.right}) {
        if (!sensor.steering.empty() && !std::ranges::all_of(*side, front)) std::erase_if(*side, front);
    }
    return sensor;
}

/// Higher for a topic that is likelier to be what the encoders measured; 0 for one that cannot be.
int meritAsWheels(const LogTopic& topic) {
    if (topic.type == kJointStateType) {
        const WheelSensor joints = jointsOf(topic);
        return joints.left.empty() || joints.right.empty() ? 0 : 3;
    }
    if (mentions(topic.name,
                 {"cmd", "command", "truth", "gt", "gps", "gnss", "slam", "lidar", "icp", "visual", "vio", "lio"}))
        return 0;
    if (mentions(topic.name, {"filtered", "ekf", "fused"})) return 1;
    // A controller's odometry knows the radius, which joints do not.
    return mentions(topic.name, {"wheel", "wheels", "controller", "encoder", "encoders", "platform"}) ? 4 : 2;
}

std::vector<LogTopic> topicsFor(const LogInfo& log, SensorRole role) {
    const Words types = typesFor(role);
    std::vector<LogTopic> topics;
    std::ranges::copy_if(log.topics, std::back_inserter(topics), [&](const LogTopic& topic) {
        return topic.count > 1 && !mentions(topic.name, {"cairn"}) && std::ranges::count(types, topic.type) > 0;
    });
    // A receiver's own fixes are wanted, never a filter's, which may hold what Cairn told it.
    const auto rank = [role](const LogTopic& topic) {
        if (role != SensorRole::Gnss) return mentions(topic.name, {"raw"}) ? 1 : 0;
        return topic.name.ends_with("global_position/global") || mentions(topic.name, {"filtered", "ekf", "fused"}) ? 1
                                                                                                                    : 0;
    };
    std::ranges::stable_sort(topics, [&](const LogTopic& one, const LogTopic& other) {
        return rank(one) != rank(other) ? rank(one) < rank(other) : one.count > other.count;
    });
    return topics;
}

/// Topics of one frame come from one device, such as an IMU's raw and filtered data.
template <typename Sensor>
std::vector<Sensor> sensorsFor(const LogInfo& log, SensorRole role) {
    std::vector<Sensor> sensors;
    Words frames;
    const std::vector<LogTopic> topics = topicsFor(log, role);
    const auto isLesser = [](const LogTopic& topic) { return mentions(topic.name, {"map", "depth"}); };
    const bool depthServes = role == SensorRole::Lidar && std::ranges::all_of(topics, isLesser);
    for (const LogTopic& topic : topics) {
        const bool unwanted = depthServes ? mentions(topic.name, {"map"}) : isLesser(topic);
        if (std::ranges::count(frames, topic.frame) > 0 || unwanted) continue;
        frames.push_back(topic.frame);
        sensors.emplace_back().topic = topic.name;
    }
    return sensors;
}

bool findInRecording(const LogInfo& log, DiscoveredVehicle& found) {
    const std::vector<LogTopic> wheels = topicsFor(log, SensorRole::Wheels);
    const auto best = std::ranges::max_element(wheels, {}, meritAsWheels);
    if (best == wheels.end() || meritAsWheels(*best) == 0) return false;
    Vehicle& vehicle = found.vehicle;
    found.radiusMatters = best->type == kJointStateType && best->name != kAutopilotWheels;
    if (best->type == kJointStateType) vehicle.wheelSensor = jointsOf(*best);
    vehicle.wheelSensor.topic = best->name;
    if (!vehicle.wheelSensor.steering.empty() || best->type == kAckermannType) vehicle.wheels.drive = Drive::Ackermann;

    vehicle.imus = sensorsFor<ImuSensor>(log, SensorRole::Imu);
    vehicle.lidars = sensorsFor<LidarSensor>(log, SensorRole::Lidar);
    if (const auto receivers = sensorsFor<GnssSensor>(log, SensorRole::Gnss); !receivers.empty())
        vehicle.gnss = receivers.front();
    for (CameraSensor& camera : sensorsFor<CameraSensor>(log, SensorRole::Camera)) {
        for (const LogTopic& info : log.topics) {
            const std::string folder = info.name.substr(0, info.name.rfind('/') + 1);
            if (info.type == kCameraInfoType && camera.topic.starts_with(folder)) camera.infoTopic = info.name;
        }
        if (!camera.infoTopic.empty() && !vehicle.lidars.empty()) vehicle.cameras.push_back(camera);
    }
    return true;
}

std::optional<std::string> columnFor(const LogTopic& table, const std::string& field) {
    for (const std::string& heading : usualHeadings(field)) {
        for (const std::string& column : table.fields) {
            const std::string_view name = trimmed(std::string_view(column).substr(0, column.find_first_of("([")));
            if (wordsOf(std::string(name)) == wordsOf(heading)) return column;
        }
    }
    return std::nullopt;
}

/// Higher for a table that is likelier to hold the wheels; a receiver's speed is not theirs.
int meritAsWheelTable(const LogTopic& table) {
    if (columnFor(table, "left") && columnFor(table, "right")) return 3;
    if (const WheelSensor sides = jointsOf(table); !sides.left.empty() && !sides.right.empty()) return 2;
    return columnFor(table, "speed") && !columnFor(table, "latitude") ? 1 : 0;
}

bool findInTables(const LogInfo& log, DiscoveredVehicle& found) {
    const auto wheels = std::ranges::max_element(log.topics, {}, meritAsWheelTable);
    const int merit = wheels == log.topics.end() ? 0 : meritAsWheelTable(*wheels);
    if (merit == 0) return false;
    Vehicle& vehicle = found.vehicle;
    if (merit == 2) vehicle.wheelSensor = jointsOf(*wheels);
    vehicle.wheelSensor.topic = wheels->name;
    found.radiusMatters =
        merit > 1 &&
        (merit == 2 ? vehicle.wheelSensor.left.front() : *columnFor(*wheels, "left")).find("m/s") == std::string::npos;
    if (columnFor(*wheels, "steering")) vehicle.wheels.drive = Drive::Ackermann;
    for (const LogTopic& table : log.topics) {
        if (columnFor(table, "gyro_z")) vehicle.imus.emplace_back().topic = table.name;
        if (!vehicle.gnss && columnFor(table, "latitude")) vehicle.gnss.emplace().topic = table.name;
    }
    return true;
}

void noteChoices(const Vehicle& vehicle, const Progress& progress) {
    const WheelSensor& wheels = vehicle.wheelSensor;
    progress.note(fmt::format(
        "Wheels: {}{}", wheels.topic,
        wheels.left.empty() ? "" : fmt::format(" (left: {}; right: {})", listed(wheels.left), listed(wheels.right))));
    for (const auto& imu : vehicle.imus) progress.note("IMU: " + imu.topic);
    if (vehicle.gnss) progress.note("GNSS: " + vehicle.gnss->topic);
    for (const auto& lidar : vehicle.lidars) progress.note("Lidar: " + lidar.topic);
    for (const auto& camera : vehicle.cameras) progress.note("Camera: " + camera.topic);
}

void noteTopicsLeftOut(const LogInfo& log, const Vehicle& vehicle, const Progress& progress) {
    const std::vector<SensorTopic> used = topicsOf(vehicle);
    Words others;
    for (const SensorRole role :
         {SensorRole::Wheels, SensorRole::Imu, SensorRole::Gnss, SensorRole::Lidar, SensorRole::Camera})
        for (const LogTopic& topic : topicsFor(log, role))
            if (std::ranges::count(used, topic.name, &SensorTopic::name) == 0) others.push_back(topic.name);
    if (!others.empty()) progress.note("Left out, unless the vehicle file names them: " + listed(others));
}

}  // namespace

DiscoveredVehicle discoverVehicle(const LogInfo& log, const std::string& logName, const Progress& progress) {
    DiscoveredVehicle found;
    found.vehicle.name = "vehicle";
    found.vehicle.wheels.radius = 0.2;
    found.vehicle.wheels.track = 0.8;
    if (!(log.format == "CSV" ? findInTables(log, found) : findInRecording(log, found))) {
        Words names;
        for (const LogTopic& topic : log.topics)
            names.push_back(log.format == "CSV" ? listed(topic.fields) : topic.name);
        throw Error(logName, "no wheel speeds were recognised among " + listed(names),
                    "name them under sensors.wheels in a vehicle file, and pass it with --vehicle");
    }
    if (found.vehicle.wheels.drive == Drive::Ackermann) found.vehicle.wheels.base = 1.2;
    noteChoices(found.vehicle, progress);
    noteTopicsLeftOut(log, found.vehicle, progress);
    return found;
}

}  // namespace cairn
