#include "engine/sim/simulation.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "engine/base/files.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/text.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/sim/route_planner.hpp"
#include "engine/sim/sensor_rig.hpp"
#include "engine/site/route.hpp"

namespace cairn {
namespace {

/// A folder with a log and a truth may be a real drive, so only this file marks one as ours to replace.
constexpr const char* kMarker = "simulation.json";

void check(const DriveOptions& options) {
    if (!(options.speed >= 0.1 && options.speed <= 10.0)) {
        throw UsageError("--speed", "it is out of range", "choose from 0.1 to 10 m/s");
    }
    if (!(options.length >= 20.0 && options.length / options.speed <= 20'000.0)) {
        throw UsageError("--length", "it is out of range", "choose at least 20 m, and at most 20000 s of driving");
    }
}

/// Writes measurements as the ROS 2 messages that the vehicle's drivers would publish.
class Recorder {
public:
    Recorder(const std::filesystem::path& path, const Vehicle& vehicle) : writer_(path), vehicle_(vehicle) {}

    void operator()(const ImuSample& sample) {
        write(vehicle_.imus.front(), kImuType, sample.time, encodeImu(sample, "imu"));
    }
    void operator()(const WheelSample& sample) {
        const JointState joints{
            .time = sample.time,
            .names = {vehicle_.wheelSensor.left.front(), vehicle_.wheelSensor.right.front()},
            .velocities = {sample.left / vehicle_.wheels.radius, sample.right / vehicle_.wheels.radius}};
        write(vehicle_.wheelSensor, kJointStateType, sample.time, encodeJointState(joints));
    }
    void operator()(const GnssFix& fix) {
        write(*vehicle_.gnss, kNavSatFixType, fix.time, encodeNavSatFix(fix, "gnss"));
    }
    void operator()(const Scan& scan) {
        write(vehicle_.lidars.front(), kPointCloudType, scan.time, encodePointCloud(scan, "lidar"));
    }
    void operator()(const DataGap&) {}

    void close() { writer_.close(); }

private:
    void write(const SensorChannel& sensor, std::string_view type, Time stamp, const Bytes& bytes) {
        arrival_ = std::max(arrival_, stamp);
        writer_.write({sensor.topic, type, "cdr", arrival_, bytes});
    }

    McapWriter writer_;
    const Vehicle& vehicle_;
    Time arrival_ = 0;
};

std::string truthTable(const std::vector<StampedPose>& truth) {
    constexpr std::size_t kEvery = 5;
    std::string table = "time,x,y,z,roll,pitch,yaw\n";
    for (std::size_t i = 0; i < truth.size(); i += kEvery) {
        const Vec3 place = truth[i].pose.translation();
        const Vec3 rpy = rpyFromRotation(truth[i].pose.linear());
        table += fmt::format("{},{:.4f},{:.4f},{:.4f},{:.6f},{:.6f},{:.6f}\n", formatSeconds(truth[i].time), place.x(),
                             place.y(), place.z(), rpy.x(), rpy.y(), rpy.z());
    }
    return table;
}

}  // namespace

struct SimulatedDrive::State {
    World world;
    DriveOptions options;
    Vehicle vehicle;
    Motion motion;
};

SimulatedDrive::SimulatedDrive(const World& world, const DriveOptions& options) {
    check(options);
    Random random(options.seed);
    const Vehicle vehicle = simulatedVehicle(options.lidar, options.gnss && world.crs.onEarth());
    const std::vector<Vec2> route = options.route.empty() ? planRoute(world, options.length, random) : options.route;
    state_ = std::make_shared<State>(State{world, options, vehicle, driveRoute(world, route, vehicle.wheels, options)});
}

const Vehicle& SimulatedDrive::vehicle() const {
    return state_->vehicle;
}

const std::vector<StampedPose>& SimulatedDrive::truth() const {
    return state_->motion.poses;
}

Pose3 SimulatedDrive::truthAt(Time time) const {
    return state_->motion.at(time);
}

double SimulatedDrive::length() const {
    return state_->motion.length;
}

std::unique_ptr<MeasurementSource> SimulatedDrive::measurements() const {
    return senseMotion(state_->world, {state_, &state_->motion}, state_->vehicle, state_->options);
}

void SimulatedDrive::save(const std::filesystem::path& folder, const Progress& progress) const {
    StagedPath staged = StagedPath::folder(folder, kMarker);
    Recorder recorder(staged.path() / "log.mcap", vehicle());
    const auto source = measurements();
    for (std::size_t count = 0; const auto measurement = source->next(); ++count) {
        if (count % 500 == 0) progress.step("Simulating a drive", source->fractionRead());
        std::visit(recorder, *measurement);
    }
    recorder.close();
    writeVehicle(staged.path() / "vehicle.yaml", vehicle());
    writeFile(staged.path() / "truth.csv", truthTable(truth()));
    const Pose2 start = planar(truth().front().pose);
    const nlohmann::json facts{{"version", 1},
                               {"seed", state_->options.seed},
                               {"crs", state_->world.crs.name()},
                               {"length", length()},
                               {"start", {start.x, start.y, headingFromYaw(start.yaw)}}};
    writeFile(staged.path() / kMarker, facts.dump(2) + "\n");
    staged.commit();
}

SimulationResult simulate(const SimulationOptions& options, const Progress& progress) {
    const Site site = Site::open(options.site);
    DriveOptions driveOptions = options.drive;
    if (options.routeFile) driveOptions.route = readRoute(*options.routeFile, site.crs());
    if (driveOptions.gnss && !site.crs().onEarth()) progress.note("The site is not on Earth, so the log has no GNSS.");
    const SimulatedDrive drive(World::of(site), driveOptions);
    drive.save(options.output, progress);
    return {planar(drive.truth().front().pose), drive.length(),
            toSeconds(drive.truth().back().time - drive.truth().front().time)};
}

}  // namespace cairn
