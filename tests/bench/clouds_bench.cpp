// Fast-SVE against the plain search, and the memory that a large cloud takes to import.
#include <benchmark/benchmark.h>
#include <sys/resource.h>
#include <unistd.h>

#include <ctime>

#include "engine/io/cloud/cloud_writer.hpp"
#include "engine/site/build.hpp"
#include "tests/support/rolling_ground.hpp"

namespace {

using namespace cairn;
namespace fs = std::filesystem;
using Ground = test::RollingGround;

/// `ratio` is the plain search's CPU time over Fast-SVE's. As in the paper, each search sets out from the stance of a
/// moment before, here 0.1 m back. Errors are RMS against the closed-form fit to the surface that was sampled.
void sveOnCloud(benchmark::State& state, double spacing) {
    const WheelGeometry wheels{.radius = 0.3, .width = 0.25, .track = 1.2, .base = 1.0, .effectiveTrack = {}};
    const ContactCloud cloud(Ground::kOrigin, Ground::points(spacing), spacing);
    const Raster raster = Ground::raster();
    const std::vector<Pose2> poses = Ground::poses(2000);
    const auto count = static_cast<double>(poses.size());
    std::vector<Stance> starts;
    for (const Pose2& pose : poses) starts.push_back(fitWheels(raster, wheels, pose * Pose2{-0.1, 0.0, 0.0}));

    for ([[maybe_unused]] auto iteration : state)
        for (const auto& [name, search] : {std::pair(std::string("fast"), &fastSve), {"plain", &plainSve}}) {
            std::vector<std::optional<Stance>> found(poses.size());
            const std::clock_t start = std::clock();
            for (std::size_t i = 0; i < poses.size(); ++i) found[i] = search(cloud, wheels, poses[i], {}, starts[i]);
            state.counters[name + "_us"] = 1e6 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / count;

            Vec3 squares = Vec3::Zero();
            for (std::size_t i = 0; i < poses.size(); ++i)
                squares +=
                    test::stanceError(found[i].value_or(Stance{}), fitWheels(raster, wheels, poses[i])).cwiseAbs2();
            const Vec3 rms = (squares / count).cwiseSqrt();
            state.counters[name + "_mm"] = 1e3 * rms[0];
            state.counters[name + "_roll_deg"] = rms[1];
            state.counters[name + "_pitch_deg"] = rms[2];
            if (!(rms[0] < 0.01 && rms.tail<2>().norm() < 0.5))
                state.SkipWithError("a search disagrees with the raster fit");
        }
    state.counters["ratio"] = state.counters["plain_us"] / state.counters["fast_us"];
}

/// Classified, coloured points at 20 to the square metre, a fifth of them on vegetation.
void writeSurvey(const fs::path& path, std::int64_t count) {
    constexpr std::int64_t kLines = 1000;
    const double side = std::sqrt(static_cast<double>(count) / 20.0);
    const auto writer = CloudWriter::las(path, Crs::fromUserInput("EPSG:32632").wkt());
    Random random(1);
    std::vector<CloudPoint> points(static_cast<std::size_t>(count / kLines));
    for (double line = 0.0; line < kLines; ++line) {
        for (CloudPoint& point : points) {
            const Vec2 at = side * Vec2(random.uniform(), (line + random.uniform()) / kLines);
            const bool ground = random.uniform() > 0.2;
            point = {.position = Ground::kOrigin +
                                 Vec3(at.x(), at.y(), Ground::heightAt(at) + (ground ? 0.0 : random.uniform(0.5, 3.0))),
                     .green = static_cast<std::uint16_t>(random.bits()),
                     .classification = ground ? asprs::kGround : asprs::kLowVegetation};
        }
        writer->write(points);
    }
    writer->commit();
}

/// 50 million points need 5 GB of disk and some minutes. The peak is that of the whole process.
void cloudBuildMemory(benchmark::State& state) {
    const fs::path folder = fs::temp_directory_path() / ("cairn-cloud-bench-" + std::to_string(::getpid()));
    writeSurvey(folder / "survey.las", state.range(0));
    for ([[maybe_unused]] auto iteration : state)
        buildSite({.sources = {{folder / "survey.las", SourceRole::Cloud}}, .output = folder / "site"});
    fs::remove_all(folder);
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    state.counters["peak_MiB"] = static_cast<double>(usage.ru_maxrss) / 1024.0;
    if (state.counters["peak_MiB"] >= 1024.0) state.SkipWithError("the build took 1 GiB or more");
}

BENCHMARK_CAPTURE(sveOnCloud, spacing10cm, 0.1)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(sveOnCloud, spacing5cm, 0.05)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(cloudBuildMemory)
    ->Arg(5'000'000)
    ->Arg(50'000'000)
    ->Iterations(1)
    ->MeasureProcessCPUTime()
    ->Unit(benchmark::kSecond);

}  // namespace
