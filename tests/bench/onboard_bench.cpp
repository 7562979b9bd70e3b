// The onboard process under a heavy lidar, and over a long day. Times are by the wall clock, so use an idle machine.
#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <csignal>
#include <fstream>
#include <thread>

#include "engine/base/files.hpp"
#include "engine/base/parallel.hpp"
#include "engine/base/random.hpp"
#include "engine/base/statistics.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/link/monitor/monitor_server.hpp"
#include "engine/link/onboard/session.hpp"
#include "engine/link/ros/dds_node.hpp"
#include "engine/run/localize.hpp"
#include "engine/run/run.hpp"
#include "engine/sim/simulation.hpp"

namespace {

using namespace cairn;
using namespace std::chrono_literals;
namespace fs = std::filesystem;

/// A lap of the farm track, in a folder that goes with this object.
struct Lap {
    StagedPath folder = StagedPath::folder(fs::temp_directory_path() / "cairn-onboard-bench", "none");
    Country country = makeCountry({.size = 400.0});
    Site site = buildCountrySite(country, folder.path() / "maps", folder.path() / "site.cairn");
    SimulatedDrive drive{country.world, {.route = country.circuit, .gnss = false, .mishaps = false}};
    Pose2 start = planar(drive.truth().front().pose);
    std::vector<Message> messages;

    Lap() {
        drive.save(folder.path() / "drive");
        const auto reader = openMessages(folder.path() / "drive/log.mcap");
        while (const std::optional<RawMessage> message = reader->next()) messages.push_back(Message::copyOf(*message));
    }
};

/// Each of these messages begins with its stamp.
Time stampOf(const Bytes& bytes) {
    CdrReader fields(bytes);
    return readHeader(fields, 0).time;
}

Bytes restamped(Bytes bytes, Time later) {
    CdrWriter stamp;
    stamp.header(stampOf(bytes) + later, "");
    std::copy_n(stamp.finish().begin(), 12, bytes.begin());
    return bytes;
}

Bytes densified(const Message& message, std::size_t points, Random& random) {
    Scan scan = decodePointCloud(message.raw());
    const std::size_t sparse = scan.points.size();
    while (scan.points.size() < points) {
        ScanPoint point = scan.points[scan.points.size() % sparse];
        for (float& coordinate : point.position) coordinate += static_cast<float>(random.uniform(-0.1, 0.1));
        scan.points.push_back(point);
    }
    return encodePointCloud(scan, "lidar");
}

/// The lap's first seconds with the IMU at 200 Hz and a lidar of 128 x 1024 points at 10 Hz, by when each is sent.
std::multimap<Time, Message> heavyLoad(const Lap& lap, Time duration) {
    std::multimap<Time, Message> load;
    Random random(1);
    for (const Message& message : lap.messages) {
        const Time due = message.logTime - lap.messages.front().logTime;
        if (due >= duration) break;
        const bool scan = message.type == kPointCloudType;
        const Bytes bytes = scan ? densified(message, 128 * 1024, random) : *message.bytes;
        const Time halfPeriod = (scan ? 100 : 5) * kMillisecond;
        load.emplace(due, Message::cdr(message.topic, message.type, 0, bytes));
        if (scan || message.type == kImuType)
            load.emplace(due + halfPeriod, Message::cdr(message.topic, message.type, 0, restamped(bytes, halfPeriod)));
    }
    return load;
}

pid_t startOnboard(const Lap& lap, int domain) {
    const fs::path& folder = lap.folder.path();
    std::vector<std::string> words{
        fs::read_symlink("/proc/self/exe").parent_path() / "cairn",
        "onboard",
        folder / "site.cairn",
        "--vehicle=" + (folder / "drive/vehicle.yaml").string(),
        "--output=" + (folder / "run").string(),
        "--listen=127.0.0.1:0",
        fmt::format("--domain={}", domain),
        fmt::format("--start={},{},{}", lap.start.x, lap.start.y, headingFromYaw(lap.start.yaw))};
    std::vector<char*> arguments;
    for (std::string& word : words) arguments.push_back(word.data());
    arguments.push_back(nullptr);
    pid_t child = 0;
    if (::posix_spawn(&child, arguments[0], nullptr, nullptr, arguments.data(), environ) != 0)
        throw Error(words[0], "cannot be started", "build it first");
    return child;
}

double statusMiB(const std::string& process, const std::string& key) {
    std::ifstream status("/proc/" + process + "/status");
    double kibibytes = 0.0;
    for (std::string word; status >> word;)
        if (word == key) status >> kibibytes;
    return kibibytes / 1024.0;
}

/// The latency runs from this program's write of an IMU sample to its receipt of that sample's pose, both over DDS.
void heavyLidar(benchmark::State& state) {
    constexpr int kDomain = 101;
    constexpr Time kDuration = 30 * kSecond;
    ::setenv("ROS_LOCALHOST_ONLY", "1", 1);
    ::unsetenv("CYCLONEDDS_URI");
    const Lap lap;
    const std::multimap<Time, Message> load = heavyLoad(lap, kDuration);
    std::mutex mutex;
    std::map<Time, Clock::time_point> sent;
    std::vector<double> latencies;

    DdsNode node(kDomain);
    std::map<std::string, DdsNode::Publisher> publishers;
    for (const auto& [due, message] : load)
        if (!publishers.contains(message.topic))
            publishers.emplace(message.topic, node.advertise(message.topic, message.type, DdsNode::Delivery::Reliable));
    node.subscribe({{std::string(kGlobalOdometry.name), {std::string(kOdometryType)}}}, [&](const Message& pose) {
        const std::scoped_lock lock(mutex);
        if (const auto sample = sent.find(stampOf(*pose.bytes)); sample != sent.end())
            latencies.push_back(1e3 * secondsSince(sample->second));
    });
    const pid_t child = startOnboard(lap, kDomain);
    for (const auto& [topic, publisher] : publishers)
        for (int waits = 0; !publisher.hasReaders() && waits < 3000; ++waits) std::this_thread::sleep_for(10ms);

    for ([[maybe_unused]] const auto iteration : state) {
        const Clock::time_point began = Clock::now();
        const auto drive = [&](bool lidar) {
            for (const auto& [due, message] : load) {
                if ((message.type == kPointCloudType) != lidar) continue;
                std::this_thread::sleep_until(began + std::chrono::nanoseconds(due));
                if (const std::scoped_lock lock(mutex); message.type == kImuType)
                    sent[stampOf(*message.bytes)] = Clock::now();
                publishers.at(message.topic).write(*message.bytes);
            }
        };
        const std::jthread lidarDriver(drive, true);
        drive(false);
    }
    state.counters["peak_MiB"] = statusMiB(std::to_string(child), "VmHWM:");
    rusage usage{};
    ::kill(child, SIGTERM);
    ::wait4(child, nullptr, 0, &usage);
    node.unsubscribe();

    const auto seconds = [](const timeval& time) {
        return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
    };
    const Run run = Run::open(lap.folder.path() / "run");
    state.counters["cores"] = (seconds(usage.ru_utime) + seconds(usage.ru_stime)) / toSeconds(kDuration);
    state.counters["poses"] = static_cast<double>(latencies.size());
    state.counters["p50_ms"] = quantile(latencies, 0.5);
    state.counters["p99_ms"] = quantile(latencies, 0.99);
    for (const SensorHealth& sensor : run.health().back().sensors) {
        if (sensor.topic != lap.drive.vehicle().lidars.front().topic) continue;
        state.counters["scans"] = static_cast<double>(sensor.received);
        state.counters["scans_dropped"] = static_cast<double>(sensor.dropped);
    }
    const Estimate& last = run.estimates().back();
    if ((last.T_map_body.translation() - lap.drive.truthAt(last.time).translation()).norm() > 3.0)
        state.SkipWithError("the vehicle lost its way");
}
BENCHMARK(heavyLidar)->Iterations(1)->Unit(benchmark::kSecond)->UseRealTime();

/// Laps for ten hours of log time, with one thin scan a second, the recording rotated and the monitor link up.
void tenHours(benchmark::State& state) {
    const std::shared_ptr<void> oneThread = limitThreads(1);
    const Lap lap;
    const Progress quiet;
    RunOptions options;
    options.settings.start = PoseClaim{lap.start};
    const fs::path folder = lap.folder.path() / "run";
    fs::create_directory(folder);
    MonitorServer server({"127.0.0.1:0", {}, {}, {}, {}}, {}, quiet);
    server.beginSession({}, lap.site.crs());
    const Vehicle& vehicle = lap.drive.vehicle();
    const Recorder::Options recording{
        folder, beginSummary(options, lap.site, vehicle), formatVehicle(vehicle), 32U << 20U, 128U << 20U, true, {}};
    Session session({lap.site, vehicle, recording, {}, true}, server, quiet);
    session.start();

    const Time lapTime = lap.drive.truth().back().time - lap.drive.truth().front().time + 10 * kMillisecond;
    for ([[maybe_unused]] const auto iteration : state) {
        for (Time driven = 0; driven < 36'000 * kSecond; driven += lapTime) {
            int scans = 0;
            for (const Message& message : lap.messages) {
                if (message.type == kPointCloudType && scans++ % 5 != 0) continue;
                while (!session.inbox().waitForRoom(400, 4U << 20U, 1s)) session.rethrowFailure();
                session.receive(Message::cdr(message.topic, message.type, message.logTime + driven,
                                             restamped(*message.bytes, driven)));
            }
            const Time hour = (driven + lapTime) / (3600 * kSecond);
            if (hour > driven / (3600 * kSecond))
                state.counters[fmt::format("MiB_{:02}h", hour)] = statusMiB("self", "VmRSS:");
        }
    }
    const RunTotals totals = session.finish().totals;
    state.counters["hours"] = totals.duration / 3600.0;
    state.counters["tracking"] = totals.tracking;
}
BENCHMARK(tenHours)->Iterations(1)->Unit(benchmark::kSecond)->MeasureProcessCPUTime();

}  // namespace
