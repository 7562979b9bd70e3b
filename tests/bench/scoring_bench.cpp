#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <opencv2/imgproc.hpp>

#include "engine/base/parallel.hpp"
#include "tests/bench/timing.hpp"
#include "tests/engine/cues/scoring_fixture.hpp"

using namespace cairn;
using bench::secondsOf;

namespace {

using Scorer = std::function<void(const PoseBatch&, std::span<float>)>;

const test::ScoringFixture kScene(12000, 3.0);

struct ScorerLikelihood : Likelihood {
    Scorer scorer;
    void score(const PoseBatch& poses, std::span<float> logRatio) const override { scorer(poses, logRatio); }
};

/// On AVX2, or where that is missing on the best that there is.
void againstScalar(benchmark::State& state, const Scorer& fast, const Scorer& oracle) {
    hwy::SetSupportedTargetsForTest(hwy::SupportedTargets() & HWY_AVX2);
    const PoseBatch batch = kScene.poses.batch();
    std::vector<float> ours(batch.size());
    std::vector<float> expected(batch.size());
    for ([[maybe_unused]] const auto round : state) fast(batch, ours);
    state.counters["ratio"] = secondsOf([&] { oracle(batch, expected); }) / secondsOf([&] { fast(batch, ours); });
    if (!std::ranges::equal(ours, expected, [](float a, float b) { return std::abs(a - b) < 0.1F; }))
        state.SkipWithError("the scores disagree with the scalar oracle's");

    ScorerLikelihood likelihood;
    likelihood.scorer = fast;
    const auto secondsOn = [&](int threads) {
        const auto limit = limitThreads(threads);
        return secondsOf([&] { benchmark::DoNotOptimize(scoreInParallel(likelihood, kScene.poses)); },
                         bench::wallSeconds);
    };
    state.counters["two_threads"] = secondsOn(1) / secondsOn(2);
    hwy::SetSupportedTargetsForTest(0);
}

void contactScoring(benchmark::State& state) {
    const ContactModel model = test::ScoringFixture::contact();
    againstScalar(
        state, [&](const PoseBatch& poses, auto out) { scoreContact(model, kScene.window(), poses, out); },
        [&](const PoseBatch& poses, auto out) { scoreContactScalar(model, kScene.window(), poses, out); });
}

void cloudScoring(benchmark::State& state) {
    const ReliefModel model = kScene.relief();
    againstScalar(
        state, [&](const PoseBatch& poses, auto out) { scoreRelief(model, kScene.window(), poses, out); },
        [&](const PoseBatch& poses, auto out) { scoreReliefScalar(model, kScene.window(), poses, out); });
}

Raster zeroMeanPicture() {
    Raster picture = kScene.ground;
    for (float& value : picture.values) value = std::isnan(value) ? 0.0F : value - 300.0F;
    return picture;
}

void imageScoring(benchmark::State& state) {
    const Raster picture = zeroMeanPicture();
    const MapWindow window(picture, 0, kScene.poses.origin);
    const Template samples = kScene.picture();
    againstScalar(
        state, [&](const PoseBatch& poses, auto out) { correlateAtPoses(samples, window, 1e-4F, poses, out); },
        [&](const PoseBatch& poses, auto out) { correlateAtPosesScalar(samples, window, 1e-4F, poses, out); });
}

/// A round patch of 61 cells across, with gaps, over as many shifts to a side as the argument says.
void maskedCorrelation(benchmark::State& state) {
    constexpr int kSide = 61;
    const auto shifts = static_cast<int>(state.range(0));
    cv::setNumThreads(1);
    Raster whole = zeroMeanPicture();
    const cv::Mat1f image = cv::Mat1f(whole.grid.rows, whole.grid.columns,
                                      whole.values.data())(cv::Rect(0, 0, shifts + kSide - 1, shifts + kSide - 1))
                                .clone();
    Raster window({0.0, 0.0, 1.0, image.cols, image.rows});
    std::ranges::copy(image, window.values.begin());

    const cv::Mat1f patch = image(cv::Rect(9, 12, kSide, kSide)).clone();
    cv::Mat1f mask(kSide, kSide, 0.0F);
    Random random(1);
    for (int row = 0; row < kSide; ++row)
        for (int column = 0; column < kSide; ++column)
            mask(row, column) = std::hypot(row - 30, column - 30) < 29.0 && random.uniform() < 0.85 ? 1.0F : 0.0F;

    cv::Mat1f ours(shifts, shifts);
    cv::Mat1f theirs;
    const auto match = [&] {
        Template samples;
        for (int row = 0; row < kSide; ++row)
            for (int column = 0; column < kSide; ++column)
                if (mask(row, column) > 0.0F)
                    samples.add(static_cast<float>(column), static_cast<float>(row), 1.0F, patch(row, column));
        samples.normalise(0.0F);
        correlate(samples, window, 0.0F, shifts, shifts, {ours[0], ours.total()});
    };
    for ([[maybe_unused]] const auto round : state) match();
    state.counters["ratio"] =
        secondsOf([&] { cv::matchTemplate(image, patch, theirs, cv::TM_CCOEFF_NORMED, mask); }) / secondsOf(match);
    if (!(cv::norm(ours, theirs, cv::NORM_INF) < 1e-3)) state.SkipWithError("the correlations disagree with OpenCV's");
}

}  // namespace

BENCHMARK(contactScoring)->Iterations(100)->Unit(benchmark::kMicrosecond);
BENCHMARK(cloudScoring)->Iterations(3)->Unit(benchmark::kMicrosecond);
BENCHMARK(imageScoring)->Iterations(10)->Unit(benchmark::kMicrosecond);
BENCHMARK(maskedCorrelation)->Arg(31)->Arg(95)->Iterations(100)->Unit(benchmark::kMicrosecond);
