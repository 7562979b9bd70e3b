#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include "engine/base/parallel.hpp"
#include "tests/bench/timing.hpp"
#include "tests/support/learning_fixtures.hpp"

using namespace cairn;
using bench::secondsOf;

namespace {

void slopeGpAgainstExact(benchmark::State& state) {
    const auto oneThread = limitThreads(1);
    const GpData data = test::surveyOfSlopes(4000);
    const std::vector<Vec2> cells = test::cellsOver(data, 4.0);
    GpPrediction exact;
    GpPrediction tiled;
    const auto bake = [&] { tiled = TiledGp(test::kSurveyKernel, data).predict(cells); };
    for ([[maybe_unused]] const auto round : state) bake();
    state.counters["ratio"] =
        secondsOf([&] { exact = ExactGp(test::kSurveyKernel, data).predict(cells); }) / secondsOf(bake);
    const double rms = degrees((exact.mean - tiled.mean).norm() / std::sqrt(static_cast<double>(cells.size())));
    state.counters["rms_deg"] = rms;
    if (!(rms < 0.05)) state.SkipWithError("the tiled GP disagrees with the exact one");
}

void slopeGpGrowth(benchmark::State& state) {
    const auto oneThread = limitThreads(1);
    const GpData data = test::surveyOfSlopes(static_cast<int>(state.range(0)));
    const std::vector<Vec2> cells = test::cellsOver(data, 4.0);
    for ([[maybe_unused]] const auto round : state)
        benchmark::DoNotOptimize(TiledGp(test::kSurveyKernel, data).predict(cells));
}

/// 2,000 particles on AVX2, or where that is missing on the best that there is.
template <typename Reading>
void againstScalar(benchmark::State& state, const Reading& reading, const Raster& map,
                   void (*score)(const Reading&, const Raster&, const PoseBatch&, std::span<float>),
                   decltype(score) scalar) {
    hwy::SetSupportedTargetsForTest(hwy::SupportedTargets() & HWY_AVX2);
    const PoseSet poses = test::posesAround(Vec2::Zero(), 3.0, 2000);
    const PoseBatch batch = poses.batch();
    std::vector<float> ours(poses.size());
    std::vector<float> oracle(poses.size());
    for ([[maybe_unused]] const auto round : state) score(reading, map, batch, ours);
    state.counters["ratio"] =
        secondsOf([&] { scalar(reading, map, batch, oracle); }) / secondsOf([&] { score(reading, map, batch, ours); });
    hwy::SetSupportedTargetsForTest(0);
    if (test::shareThatDiffer(ours, oracle) > 0.03) state.SkipWithError("the scores disagree with the scalar oracle's");
}

void slopeScoring(benchmark::State& state) {
    againstScalar(state, test::kSlopeReading, test::noiseRaster(4, 0.0, 0.06), scoreSlope, scoreSlopeScalar);
}

void appearanceScoring(benchmark::State& state) {
    againstScalar(state, test::randomAppearanceReading(), test::noiseRaster(1, 0.0, 65535.0), scoreAppearance,
                  scoreAppearanceScalar);
}

}  // namespace

BENCHMARK(slopeGpAgainstExact)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(slopeGpGrowth)->Arg(10'000)->Arg(100'000)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(slopeScoring)->Iterations(2000)->Unit(benchmark::kMicrosecond);
BENCHMARK(appearanceScoring)->Iterations(100)->Unit(benchmark::kMicrosecond);
