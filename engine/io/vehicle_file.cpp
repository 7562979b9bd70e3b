#include "engine/io/vehicle_file.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "engine/base/files.hpp"
#include "engine/io/file_signature.hpp"
#include "engine/io/text.hpp"
#include "engine/io/yaml_section.hpp"

namespace cairn {
namespace {

constexpr double kVersion = 1.0;
constexpr std::uintmax_t kMostBytes = 256U << 10U;  // parsed, it can take several hundred times as much
constexpr double kLongestArm = 50.0;

const std::vector<std::string> kDrives{"skid-steer", "tracked", "differential", "ackermann"};
const std::vector<std::string> kHeadings{"relative", "absolute", "magnetic"};
constexpr std::array kHeadingValues{Heading::Relative, Heading::Absolute, Heading::Magnetic};
const std::vector<std::string> kConventions{"enu", "ned"};

std::optional<double> scaled(std::optional<double> value, double factor) {
    return value ? std::optional(*value * factor) : std::nullopt;
}

WheelGeometry readGeometry(const YamlSection& section) {
    section.allowOnly({"drive", "radius", "width", "track", "base", "speed_scale", "effective_track", "icr_ahead"});
    for (const char* key : {"radius", "track"})
        if (!section.has(key))
            throw section.error(key, "is missing", "give it in metres, or let cairn calibrate estimate it");
    WheelGeometry wheels;
    wheels.drive = static_cast<Drive>(section.choice("drive", kDrives));
    wheels.radius = *section.number("radius", 0.005, 3.0);
    wheels.track = *section.number("track", 0.02, 15.0);
    if (wheels.drive == Drive::Ackermann && !(section.number("base", 0.0, 20.0) > 0.0))
        throw section.error("base", "is missing", "an Ackermann vehicle needs the distance between its axles");
    wheels.width = section.number("width", 0.0, 5.0).value_or(wheels.track / 5.0);
    wheels.base = section.number("base", 0.0, 20.0).value_or(wheels.track);
    wheels.speedScale = section.number("speed_scale", 0.01, 100.0).value_or(1.0);
    wheels.effectiveTrack = section.number("effective_track", 0.01, 100.0);
    wheels.icrAhead = section.number("icr_ahead", -kLongestArm, kLongestArm).value_or(0.0);
    return wheels;
}

void readChannel(const YamlSection& section, SensorChannel& channel, std::vector<std::string> keys) {
    keys.insert(keys.end(), {"topic", "time_offset", "columns", "units"});
    section.allowOnly(keys);
    channel.topic = section.text("topic");
    channel.timeOffset = section.number("time_offset", -4e9, 4e9).value_or(0.0);
    channel.columns = section.textMap("columns");
    channel.units = section.textMap("units");
}

void readMounted(const YamlSection& section, MountedSensor& sensor, std::vector<std::string> keys) {
    keys.insert(keys.end(), {"xyz", "rpy_deg"});
    readChannel(section, sensor, std::move(keys));
    sensor.mountGiven = section.has("xyz") || section.has("rpy_deg");
    sensor.T_body_sensor = poseFromXyzRpy(section.vector("xyz", kLongestArm).value_or(Vec3::Zero()),
                                          section.vector("rpy_deg", 720.0).value_or(Vec3::Zero()) * radians(1.0));
}

ImuSensor readImu(const YamlSection& section) {
    ImuSensor imu;
    readMounted(section, imu,
                {"heading", "convention", "declination_deg", "gyro_bias", "gyro_scale", "acceleration_bias",
                 "gyro_sigma", "acceleration_sigma", "tilt_sigma_deg"});
    imu.heading = kHeadingValues[section.choice("heading", kHeadings)];
    imu.convention = static_cast<ImuConvention>(section.choice("convention", kConventions));
    imu.declination = scaled(section.number("declination_deg", -180.0, 180.0), radians(1.0));
    imu.gyroBias = section.vector("gyro_bias", 10.0).value_or(Vec3::Zero());
    imu.gyroScale = section.vector("gyro_scale", 1000.0).value_or(Vec3::Ones());
    imu.accelerationBias = section.vector("acceleration_bias", 50.0).value_or(Vec3::Zero());
    imu.gyroSigma = section.number("gyro_sigma", 0.0, 100.0);
    imu.accelerationSigma = section.number("acceleration_sigma", 0.0, 1000.0);
    imu.tiltSigma = scaled(section.number("tilt_sigma_deg", 0.0, 180.0), radians(1.0));
    return imu;
}

void requireTopic(const YamlSection& section) {
    if (section.text("topic").empty()) throw section.error("topic", "is missing", "cairn inspect LOG lists the topics");
}

void readSensors(const YamlSection& sensors, Vehicle& vehicle) {
    sensors.allowOnly({"wheels", "imus", "gnss", "lidars", "cameras"});
    if (const std::optional<YamlSection> wheels = sensors.section("wheels")) {
        readChannel(*wheels, vehicle.wheelSensor, {"left", "right", "steering"});
        vehicle.wheelSensor.left = wheels->texts("left");
        vehicle.wheelSensor.right = wheels->texts("right");
        vehicle.wheelSensor.steering = wheels->texts("steering");
        if (!wheels->has("columns") && !wheels->has("left") && !wheels->has("time_offset") && !wheels->has("units"))
            requireTopic(*wheels);
    }
    for (const YamlSection& imu : sensors.sections("imus")) vehicle.imus.push_back(readImu(imu));
    if (const std::optional<YamlSection> gnss = sensors.section("gnss")) {
        readMounted(*gnss, vehicle.gnss.emplace(), {"sigma"});
        vehicle.gnss->sigma = gnss->number("sigma", 0.0, 1e4);
    }
    for (const YamlSection& lidar : sensors.sections("lidars")) {
        readMounted(lidar, vehicle.lidars.emplace_back(), {});
        requireTopic(lidar);
    }
    for (const YamlSection& camera : sensors.sections("cameras")) {
        readMounted(camera, vehicle.cameras.emplace_back(), {"info_topic"});
        requireTopic(camera);
        vehicle.cameras.back().infoTopic = camera.text("info_topic");
    }
}

/// Twelve digits hide the rounding of a conversion to degrees.
std::string yamlOf(double value) {
    return std::abs(value) < 1e-11 ? "0"
           : std::abs(value) < 1e3 ? fmt::format("{:.12g}", value)
                                   : fmt::format("{}", value);
}

std::string yamlOf(const Vec3& value) {
    return fmt::format("[{}, {}, {}]", yamlOf(value.x()), yamlOf(value.y()), yamlOf(value.z()));
}

std::string yamlOf(const std::string& text) {
    const std::string lower = lowerCase(text);
    const bool plain = lower != "null" && lower != "-" &&
                       lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_/.-") == std::string::npos;
    return plain ? text : nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string yamlOf(const std::vector<std::string>& texts) {
    std::string out;
    for (const std::string& text : texts) out += (out.empty() ? "[" : ", ") + yamlOf(text);
    return out.empty() ? out : out + ']';
}

std::string yamlOf(const std::map<std::string, std::string>& texts) {
    std::string out;
    for (const auto& [key, text] : texts) out += (out.empty() ? "{" : ", ") + yamlOf(key) + ": " + yamlOf(text);
    return out.empty() ? out : out + '}';
}

std::string yamlOf(const std::optional<double>& value) {
    return value ? yamlOf(*value) : "";
}

/// The lines of one mapping. Empty values are left out.
class Block {
public:
    template <typename T>
    Block& add(const char* key, const T& value, bool wanted = true) {
        if (const std::string text = yamlOf(value); wanted && !text.empty()) lines_.push_back(key + (": " + text));
        return *this;
    }

    Block& nest(const std::string& key, const Block& inner, bool evenIfEmpty = false) {
        if (!inner.lines_.empty() || evenIfEmpty) lines_.push_back(key + (inner.lines_.empty() ? ": {}" : ":"));
        for (const std::string& line : inner.lines_) lines_.push_back("  " + line);
        return *this;
    }

    void addItem(const Block& item) {
        for (std::size_t i = 0; i < item.lines_.size(); ++i) lines_.push_back((i == 0 ? "- " : "  ") + item.lines_[i]);
    }

    std::string text() const { return fmt::format("{}\n", fmt::join(lines_, "\n")); }

private:
    std::vector<std::string> lines_;
};

Block channelBlock(const SensorChannel& channel) {
    return Block()
        .add("topic", channel.topic)
        .add("time_offset", channel.timeOffset, channel.timeOffset != 0.0)
        .add("columns", channel.columns)
        .add("units", channel.units);
}

Block mountedBlock(const MountedSensor& sensor) {
    const bool known = sensor.mountGiven || !sensor.T_body_sensor.matrix().isIdentity();
    return channelBlock(sensor)
        .add("xyz", Vec3(sensor.T_body_sensor.translation()), known)
        .add("rpy_deg", Vec3(rpyFromRotation(sensor.T_body_sensor.linear()) * degrees(1.0)), known);
}

Block imuBlock(const ImuSensor& imu) {
    return mountedBlock(imu)
        .add("heading", kHeadings[static_cast<std::size_t>(std::ranges::find(kHeadingValues, imu.heading) -
                                                           kHeadingValues.begin())])
        .add("convention", kConventions[static_cast<std::size_t>(imu.convention)], imu.convention != ImuConvention::Enu)
        .add("declination_deg", scaled(imu.declination, degrees(1.0)))
        .add("gyro_bias", imu.gyroBias, imu.gyroBias != Vec3::Zero())
        .add("gyro_scale", imu.gyroScale, imu.gyroScale != Vec3::Ones())
        .add("acceleration_bias", imu.accelerationBias, imu.accelerationBias != Vec3::Zero())
        .add("gyro_sigma", imu.gyroSigma)
        .add("acceleration_sigma", imu.accelerationSigma)
        .add("tilt_sigma_deg", scaled(imu.tiltSigma, degrees(1.0)));
}

Block sensorsBlock(const Vehicle& vehicle) {
    const WheelSensor& wheels = vehicle.wheelSensor;
    Block imus;
    Block lidars;
    Block cameras;
    for (const ImuSensor& imu : vehicle.imus) imus.addItem(imuBlock(imu));
    for (const LidarSensor& lidar : vehicle.lidars) lidars.addItem(mountedBlock(lidar));
    for (const CameraSensor& camera : vehicle.cameras)
        cameras.addItem(mountedBlock(camera).add("info_topic", camera.infoTopic));
    return Block()
        .nest("wheels",
              channelBlock(wheels).add("left", wheels.left).add("right", wheels.right).add("steering", wheels.steering))
        .nest("imus", imus)
        .nest("gnss", vehicle.gnss ? mountedBlock(*vehicle.gnss).add("sigma", vehicle.gnss->sigma) : Block(),
              vehicle.gnss.has_value())
        .nest("lidars", lidars)
        .nest("cameras", cameras);
}

}  // namespace

Vehicle parseVehicle(const std::string& yaml, const std::string& source) {
    const YamlSection file = YamlSection::parse(yaml, source);
    if (file.number("version", 1.0, 1e9) > kVersion)
        throw file.error("version", "is newer than this Cairn knows", "update Cairn");
    file.allowOnly({"version", "name", "wheels", "sensors", "speed_model"});
    const std::optional<YamlSection> wheels = file.section("wheels");
    if (!wheels)
        throw file.error("wheels", "is missing",
                         "give at least its radius and track, or let cairn calibrate write the file");

    Vehicle vehicle;
    vehicle.name = file.text("name").empty() ? "vehicle" : file.text("name");
    vehicle.wheels = readGeometry(*wheels);
    if (const std::optional<YamlSection> sensors = file.section("sensors")) readSensors(*sensors, vehicle);
    vehicle.speedModel = file.text("speed_model");
    if (!vehicle.speedModel.empty() && !nlohmann::json::accept(vehicle.speedModel))
        throw file.error("speed_model", "is damaged", "remove it, and learn it again with cairn calibrate");
    return vehicle;
}

std::string formatVehicle(const Vehicle& vehicle) {
    const WheelGeometry& wheels = vehicle.wheels;
    Block file;
    file.add("version", kVersion).add("name", vehicle.name);
    file.nest("wheels", Block()
                            .add("drive", kDrives[static_cast<std::size_t>(wheels.drive)])
                            .add("radius", wheels.radius)
                            .add("width", wheels.width, wheels.width > 0.0)
                            .add("track", wheels.track)
                            .add("base", wheels.base, wheels.base > 0.0 || wheels.drive == Drive::Differential)
                            .add("speed_scale", wheels.speedScale, wheels.speedScale != 1.0)
                            .add("effective_track", wheels.effectiveTrack)
                            .add("icr_ahead", wheels.icrAhead, wheels.icrAhead != 0.0));
    std::string text = file.nest("sensors", sensorsBlock(vehicle)).text();
    if (vehicle.speedModel.empty()) return text;
    text += "speed_model: |-\n  ";
    for (const char character : trimmed(vehicle.speedModel))
        text += character == '\n' ? "\n  " : std::string(1, character);
    return text + '\n';
}

Vehicle readVehicle(const std::filesystem::path& path) {
    requireSizeAtMost(path, kMostBytes);
    return parseVehicle(readText(path), path.string());
}

void writeVehicle(const std::filesystem::path& path, const Vehicle& vehicle) {
    const std::string text = formatVehicle(vehicle);
    parseVehicle(text, path.string());  // never replace a good file with one that cannot be read
    writeFile(path, text);
}

}  // namespace cairn
