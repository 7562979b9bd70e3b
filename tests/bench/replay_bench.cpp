// Whole replays by the program `cairn`, which must lie beside this one: the forest drive, and how time and memory grow.
#include <fstream>
#include <iterator>
#include <sstream>
#include <utility>

#include "engine/base/error.hpp"
#include "engine/base/files.hpp"
#include "engine/base/random.hpp"
#include "engine/io/containers/mcap_writer.hpp"
#include "engine/io/log.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/tracks/track_file.hpp"
#include "engine/run/summary.hpp"
#include "engine/sim/simulation.hpp"
#include "engine/site/build.hpp"
#include "tests/bench/table.hpp"

namespace {

using namespace cairn;
namespace fs = std::filesystem;
using Words = std::vector<std::string>;

struct Cost {
    double wall = std::numeric_limits<double>::infinity();  // seconds
    double cpu = std::numeric_limits<double>::infinity();
    double mebibytes = 0.0;
};

struct Replay : Cost {
    RunTotals totals;

    bool within(double metres) const { return totals.tracking > 0.8 && totals.medianError.value_or(metres) < metres; }

    /// Keeps the least time and the most memory.
    void addRound(const Replay& round) {
        *this = {{std::min(wall, round.wall), std::min(cpu, round.cpu), std::max(mebibytes, round.mebibytes)},
                 round.totals};
    }
};

/// Runs programs in a folder that goes with this object.
class Workshop {
public:
    fs::path operator/(const fs::path& name) const { return folder_.path() / name; }

    /// GNU time starts the program, which would otherwise inherit this process's peak of memory.
    Cost run(const Words& words) const {
        Words all{"/usr/bin/time", "-f", "%e %U %S %M", "-o", *this / "cost"};
        all.insert(all.end(), words.begin(), words.end());
        std::string command;
        for (const std::string& word : all) command += quoted(word) + ' ';
        if (std::system((command + ">" + quoted(*this / "output")).c_str()) != 0)
            throw Error(command, "failed", "see its message above");
        std::array<double, 4> figures{};
        std::ifstream file(*this / "cost");
        for (double& figure : figures) file >> figure;
        return {figures[0], figures[1] + figures[2], figures[3] / 1024.0};
    }

    Cost cairn(Words words) const {
        words.insert(words.begin(), fs::read_symlink("/proc/self/exe").parent_path() / "cairn");
        return run(words);
    }

    void train(const fs::path& site, const fs::path& drive) const {
        cairn({"train", site, drive / "log.mcap", "--vehicle", drive / "vehicle.yaml"});
    }

    /// From a click that is 3 m and 4 degrees off.
    Replay replay(const fs::path& site, const fs::path& drive, const Words& flags = {}) const {
        const Pose2 start = firstPoseOf(drive / "truth.csv");
        Words words{"localize", site, drive / "log.mcap", "--vehicle", drive / "vehicle.yaml", "-o", *this / "run"};
        words.push_back(
            fmt::format("--start={},{},{}", start.x + 1.8, start.y + 2.4, headingFromYaw(start.yaw + radians(4.0))));
        words.insert(words.end(), flags.begin(), flags.end());
        return {cairn(words), readRunSummary(*this / "run").totals};
    }

private:
    static std::string quoted(const std::string& word) {
        std::string result = "'";
        for (const char letter : word) result += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
        return result + "'";
    }

    static Pose2 firstPoseOf(const fs::path& track) {
        const TrackPoint first = readTrack(track).points.at(0);
        return {first.position.x(), first.position.y(),
                rpyFromRotation(first.orientation.value().toRotationMatrix()).z()};
    }

    StagedPath folder_ = StagedPath::folder(fs::temp_directory_path() / "cairn-replay-bench", "none");
};

/// The proving ground's `forest` trial: trained, with all five cues, on all cores, by the wall clock.
void forestReplay(benchmark::State& state) {
    const bench::Row row{"Replay of the forest drive, all cues", "The drive's duration", "200×, under 250 MiB"};
    if (row.lacksData(state)) return;
    const Workshop workshop;
    // It prints the trial's name, the flags for `map build`, the drive and the survey drive.
    workshop.run({"/usr/bin/python3", bench::sharedFolder() / "proving-ground/run", "forest", "--files"});
    std::istringstream line(readFile(workshop / "output"));
    const Words inputs{std::istream_iterator<std::string>(line), {}};
    const fs::path drive = inputs.at(inputs.size() - 2);
    Words build{"map", "build", "-o", workshop / "site"};
    build.insert(build.end(), inputs.begin() + 1, inputs.end() - 2);
    workshop.cairn(build);
    workshop.train(workshop / "site", inputs.back());

    for ([[maybe_unused]] const auto round : state) {
        Replay replay;
        for (int i = 0; i < 3; ++i) replay.addRound(workshop.replay(workshop / "site", drive));
        const Replay scored = workshop.replay(workshop / "site", drive, {"--truth", drive / "truth.csv"});
        const bench::Race times{replay.wall, replay.totals.duration};
        row.report(state, fmt::format("{}, {:.0f} MiB", bench::speedUpText(times), replay.mebibytes),
                   times.speedUp() >= 200.0 && replay.mebibytes < 250.0, scored.within(0.4));
    }
}

/// The same drive with ten points for each, scattered by 5 cm.
void densify(const fs::path& from, const fs::path& to) {
    fs::copy(from, to);
    fs::remove(to / "log.mcap");
    Random random(1);
    McapWriter writer(to / "log.mcap");
    for (const auto reader = openMessages(from / "log.mcap"); std::optional<RawMessage> message = reader->next();) {
        Bytes bytes;
        if (message->type == kPointCloudType) {
            Scan scan = decodePointCloud(*message);
            for (ScanPoint point : std::exchange(scan.points, {})) {
                const Eigen::Vector3f middle = point.position;
                for (int copy = 0; copy < 10; ++copy) {
                    for (int axis = 0; axis < 3; ++axis)
                        point.position[axis] = middle[axis] + static_cast<float>(random.uniform(-0.05, 0.05));
                    scan.points.push_back(point);
                }
            }
            message->bytes = bytes = encodePointCloud(scan, "lidar");
        }
        writer.write(*message);
    }
}

/// A country with a site of all of it and one of a tenth, both trained, and drives: short, dense and long.
struct Trials : Workshop {
    static constexpr double kSide = 1265.0;
    static constexpr double kShort = 300.0;

    Trials() {
        const Country country = makeCountry({.size = kSide, .imageCell = 1.0});
        World tenth = country.world;
        tenth.bounds = Bounds::around(tenth.bounds.centre(), kSide / std::sqrt(10.0) / 2.0);
        buildCountrySite(country, *this / "maps", *this / "large");
        buildSite({.sources = {{*this / "maps/image.tif", SourceRole::Image},
                               {*this / "maps/dem.tif", SourceRole::Dem},
                               {*this / "maps/dsm.tif", SourceRole::Dsm}},
                   .bounds = tenth.bounds,
                   .output = *this / "small"});
        SimulatedDrive(tenth, {.length = kShort, .speed = 4.0, .mishaps = false}).save(*this / "short");
        SimulatedDrive(country.world, {.length = 10.0 * kShort, .speed = 4.0, .mishaps = false}).save(*this / "long");
        densify(*this / "short", *this / "dense");
        for (const char* site : {"small", "large"}) train(*this / site, *this / "short");
    }

    /// On one thread. GNSS is held out, and shows the error.
    Replay track(const char* site, const char* drive, int particles = 0) const {
        Words flags{"--no-gnss", "--threads=1"};
        if (particles > 0) flags.push_back(fmt::format("--particles={}", particles));
        return replay(*this / site, *this / drive, flags);
    }
};

void replayGrowth(benchmark::State& state) {
    constexpr double kSame = 1.25;  // what counts as no growth
    const auto compare = [&](const char* what, const std::string& sizes, const Replay& one, const Replay& ten,
                             double mostTime, bool sameMemory) {
        const double time = ten.cpu / one.cpu;
        const double memory = ten.mebibytes / one.mebibytes;
        const double mostMemory = sameMemory ? kSame : 10.0;
        bench::Row{what, sizes, fmt::format("time {:.3g}×, memory {:.3g}× at most", mostTime, mostMemory)}.report(
            state,
            fmt::format("time **{:.2f}×** ({:.2f} to {:.2f} s), memory **{:.2f}×** ({:.0f} to {:.0f} MiB)", time,
                        one.cpu, ten.cpu, memory, one.mebibytes, ten.mebibytes),
            time <= mostTime && memory <= mostMemory, one.within(2.0) && ten.within(2.0));
    };
    const Trials trials;
    Replay base, longer, smaller, denser, few, many;
    for ([[maybe_unused]] const auto round : state) {
        base.addRound(trials.track("large", "short"));
        smaller.addRound(trials.track("small", "short"));
        longer.addRound(trials.track("large", "long"));
        denser.addRound(trials.track("large", "dense"));
        few.addRound(trials.track("large", "short", 2000));
        many.addRound(trials.track("large", "short", 20'000));
    }
    compare("Drive's length", fmt::format("{:.0f} to {:.0f} m", base.totals.distance, longer.totals.distance), base,
            longer, longer.totals.distance / base.totals.distance, true);
    compare("Site's area", "16 to 160 ha", smaller, base, kSame, true);
    compare("Points in a scan", "1,400 to 14,000 rays", base, denser, 10.0, false);
    compare("Particles", "2,000 to 20,000", few, many, 10.0, false);
}

BENCHMARK(forestReplay)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(replayGrowth)->Iterations(3)->Unit(benchmark::kSecond);

}  // namespace
