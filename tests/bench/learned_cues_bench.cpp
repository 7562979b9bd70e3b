#include <benchmark/benchmark.h>

#include "engine/base/parallel.hpp"
#include "tests/bench/table.hpp"
#include "tests/support/learning_fixtures.hpp"

using namespace cairn;

namespace {

void slopeGpAgainstExact(benchmark::State& state) {
    const auto oneThread = limitThreads(1);
    const GpData data = test::surveyOfSlopes(4000);
    const std::vector<Vec2> cells = test::cellsOver(data, 4.0);
    GpPrediction exact;
    GpPrediction tiled;
    const auto bake = [&] { tiled = TiledGp(test::kSurveyKernel, data).predict(cells); };
    bench::Race times;
    for ([[maybe_unused]] const auto round : state)
        times = bench::race(
            bake, [&] { exact = ExactGp(test::kSurveyKernel, data).predict(cells); }, 1, 0.2);
    const double rms = degrees((exact.mean - tiled.mean).norm() / std::sqrt(static_cast<double>(cells.size())));
    bench::Row{"Slope GP at 4,000 points, fit and bake", "The exact GP", "30×, within 0.05° RMS"}.report(
        state, fmt::format("{}; {:.3f}°", bench::speedUpText(times), rms), times.speedUp() >= 30.0, rms < 0.05);
}

void slopeGpGrowth(benchmark::State& state) {
    const auto oneThread = limitThreads(1);
    const GpData data = test::surveyOfSlopes(static_cast<int>(state.range(0)));
    const std::vector<Vec2> cells = test::cellsOver(data, 4.0);
    for ([[maybe_unused]] const auto round : state)
        benchmark::DoNotOptimize(TiledGp(test::kSurveyKernel, data).predict(cells));
}

}  // namespace

BENCHMARK(slopeGpAgainstExact)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(slopeGpGrowth)->Arg(10'000)->Arg(100'000)->Iterations(1)->Unit(benchmark::kMillisecond);
