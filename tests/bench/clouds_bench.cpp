// Fast-SVE against the plain search, and the memory that a large cloud takes to import.
#include <benchmark/benchmark.h>
#include <sys/resource.h>
#include <unistd.h>

#include "engine/io/cloud/cloud_writer.hpp"
#include "engine/site/build.hpp"
#include "tests/bench/table.hpp"
#include "tests/support/rolling_ground.hpp"

namespace {

using namespace cairn;
namespace fs = std::filesystem;
using Ground = test::RollingGround;

/// Each search sets out level, as the contact cue's do. Errors are RMS against the closed-form fit to the surface that
/// was sampled.
void sveOnCloud(benchmark::State& state, double spacing) {
    const WheelGeometry wheels{.radius = 0.3, .width = 0.25, .track = 1.2, .base = 1.0, .effectiveTrack = {}};
    const ContactCloud cloud(Ground::kOrigin, Ground::points(spacing), spacing);
    const Raster raster = Ground::raster();
    const std::vector<Pose2> poses = Ground::poses(2000);
    const auto count = static_cast<double>(poses.size());

    struct Outcome {
        double seconds;
        Vec3 error;  // metres of height, and degrees of roll and pitch

        bool agrees() const { return error[0] < 0.01 && error.tail<2>().norm() < 0.5; }
        std::string text() const { return fmt::format("{:.1f} mm, {:.2f}°", 1e3 * error[0], error.tail<2>().norm()); }
    };
    const auto outcomeOf = [&](decltype(&fastSve) search) {
        std::vector<std::optional<Stance>> found(poses.size());
        const auto searchAll = [&] {
            for (std::size_t i = 0; i < poses.size(); ++i) found[i] = search(cloud, wheels, poses[i], {});
        };
        const double seconds = bench::secondsOf(searchAll, 0.2);
        Vec3 squares = Vec3::Zero();
        for (std::size_t i = 0; i < poses.size(); ++i)
            squares += test::stanceError(found[i].value_or(Stance{}), fitWheels(raster, wheels, poses[i])).cwiseAbs2();
        return Outcome{seconds / count, (squares / count).cwiseSqrt()};
    };
    for ([[maybe_unused]] auto iteration : state) {
        const Outcome fast = outcomeOf(fastSve);
        const Outcome plain = outcomeOf(plainSve);
        const bench::Race times{fast.seconds, plain.seconds};
        bench::Row{fmt::format("Fast-SVE, points {} m apart", spacing), "The plain search", "10×"}.report(
            state, fmt::format("{}; {} against {}", bench::speedUpText(times), fast.text(), plain.text()),
            times.speedUp() >= 10.0, fast.agrees() && plain.agrees());
    }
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
