#include <benchmark/benchmark.h>
#include <hwy/targets.h>
#include <malloc.h>

#include <opencv2/imgproc.hpp>

#include "engine/base/parallel.hpp"
#include "tests/bench/table.hpp"
#include "tests/engine/cues/scoring_fixture.hpp"
#include "tests/support/learning_fixtures.hpp"

using namespace cairn;

namespace {

using Scorer = std::function<void(const PoseBatch&, std::span<float>)>;

constexpr int kParticles = 12000;
const test::ScoringFixture kScene(kParticles, 3.0);

struct ScorerLikelihood : Likelihood {
    Scorer scorer;
    void score(const PoseBatch& poses, std::span<float> logRatio) const override { scorer(poses, logRatio); }
};

using Scores = std::vector<float>;
using Agreement = bool (*)(const Scores&, const Scores&);

bool allClose(const Scores& ours, const Scores& oracle) {
    return std::ranges::equal(ours, oracle, [](float a, float b) { return std::abs(a - b) < 0.1F; });
}

bool fewDiffer(const Scores& ours, const Scores& oracle) {
    return test::shareThatDiffer(ours, oracle) <= 0.03;
}

/// Two threads against one, by the wall clock. Rounds are short, so that some fall when both cores are free.
bench::Race raceThreads(const Scorer& scorer, const PoseSet& poses, Scores& onTwo) {
    ScorerLikelihood likelihood;
    likelihood.scorer = scorer;
    const auto secondsOn = [&](int threads) {
        const auto limit = limitThreads(threads);
        double best = std::numeric_limits<double>::infinity();
        for (const double end = bench::wallSeconds() + 0.1; bench::wallSeconds() < end;)
            best = std::min(
                best, bench::secondsOf([&] { onTwo = scoreInParallel(likelihood, poses); }, 0.001, bench::wallSeconds));
        return best;
    };
    bench::Race best;
    for (int round = 0; round < 10; ++round) {
        best.peer = std::min(best.peer, secondsOn(1));
        best.ours = std::min(best.ours, secondsOn(2));
    }
    return best;
}

/// On AVX2, or where that is missing on the best that there is.
void againstScalar(benchmark::State& state, const std::string& cue, const Scorer& fast, const Scorer& oracle,
                   const PoseSet& poses = kScene.poses, Agreement agree = allClose) {
    const std::int64_t avx2 = hwy::SupportedTargets() & HWY_AVX2;
    hwy::SetSupportedTargetsForTest(avx2);
    const PoseBatch batch = poses.batch();
    Scores ours(batch.size());
    Scores expected(batch.size());
    Scores onTwo;
    for ([[maybe_unused]] const auto round : state) {
        const bench::Race lanes = bench::race([&] { fast(batch, ours); }, [&] { oracle(batch, expected); });
        bench::Row{"Scoring, " + cue, "The scalar oracle", avx2 != 0 ? "3× on AVX2" : "3×"}.report(
            state, bench::speedUpText(lanes), lanes.speedUp() >= 3.0, agree(ours, expected));
        const bench::Race threads = raceThreads(fast, poses, onTwo);
        bench::Row{"Scoring, " + cue + ", two threads", "One thread", "1.7×"}.report(
            state, bench::speedUpText(threads), threads.speedUp() >= 1.7, agree(onTwo, expected));
    }
    hwy::SetSupportedTargetsForTest(0);
}

void slopeScoring(benchmark::State& state) {
    const Raster map = test::noiseRaster(4, 0.0, 0.06);
    againstScalar(
        state, "slope", [&](const PoseBatch& poses, auto out) { scoreSlope(test::kSlopeReading, map, poses, out); },
        [&](const PoseBatch& poses, auto out) { scoreSlopeScalar(test::kSlopeReading, map, poses, out); },
        test::posesAround(Vec2::Zero(), 3.0, kParticles), fewDiffer);
}

void appearanceScoring(benchmark::State& state) {
    const Raster map = test::noiseRaster(1, 0.0, 65535.0);
    const AppearanceReading reading = test::randomAppearanceReading();
    againstScalar(
        state, "appearance", [&](const PoseBatch& poses, auto out) { scoreAppearance(reading, map, poses, out); },
        [&](const PoseBatch& poses, auto out) { scoreAppearanceScalar(reading, map, poses, out); },
        test::posesAround(Vec2::Zero(), 3.0, kParticles), fewDiffer);
}

void contactScoring(benchmark::State& state) {
    const ContactModel model = test::ScoringFixture::contact();
    againstScalar(
        state, "contact", [&](const PoseBatch& poses, auto out) { scoreContact(model, kScene.window(), poses, out); },
        [&](const PoseBatch& poses, auto out) { scoreContactScalar(model, kScene.window(), poses, out); });
}

void cloudScoring(benchmark::State& state) {
    const ReliefModel model = kScene.relief();
    againstScalar(
        state, "cloud", [&](const PoseBatch& poses, auto out) { scoreRelief(model, kScene.window(), poses, out); },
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
        state, "image", [&](const PoseBatch& poses, auto out) { correlateAtPoses(samples, window, 1e-4F, poses, out); },
        [&](const PoseBatch& poses, auto out) { correlateAtPosesScalar(samples, window, 1e-4F, poses, out); });
}

struct CorrelationRace {
    int side;
    int shifts;
    bench::Race times;
    bool agrees;
};

/// A round patch of `side` cells across, with gaps, over `shifts` to a side.
CorrelationRace raceCorrelation(int side, int shifts) {
    Raster whole = zeroMeanPicture();
    const cv::Mat1f image = cv::Mat1f(whole.grid.rows, whole.grid.columns,
                                      whole.values.data())(cv::Rect(0, 0, shifts + side - 1, shifts + side - 1))
                                .clone();
    Raster window({0.0, 0.0, 1.0, image.cols, image.rows});
    std::ranges::copy(image, window.values.begin());

    const cv::Mat1f patch = image(cv::Rect(9, 12, side, side)).clone();
    const int half = side / 2;
    cv::Mat1f mask(side, side, 0.0F);
    Random random(1);
    for (int row = 0; row < side; ++row)
        for (int column = 0; column < side; ++column)
            mask(row, column) = std::hypot(row - half, column - half) <= half && random.uniform() < 0.85 ? 1.0F : 0.0F;

    cv::Mat1f ours(shifts, shifts);
    cv::Mat1f theirs;
    const auto match = [&] {
        Template samples;
        for (int row = 0; row < side; ++row)
            for (int column = 0; column < side; ++column)
                if (mask(row, column) > 0.0F)
                    samples.add(static_cast<float>(column), static_cast<float>(row), 1.0F, patch(row, column));
        samples.normalise(0.0F);
        correlate(samples, window, 0.0F, shifts, shifts, {ours[0], ours.total()});
    };
    const bench::Race times = bench::race(
        match, [&] { cv::matchTemplate(image, patch, theirs, cv::TM_CCOEFF_NORMED, mask); }, 3, 0.002);
    return {side, shifts, times, cv::norm(ours, theirs, cv::NORM_INF) < 1e-3};
}

/// The image cue searches an odd number of shifts from 31 to 95, with a patch of 60 m in cells of 1 to 4 m.
void maskedCorrelation(benchmark::State& state) {
    cv::setNumThreads(1);
    // OpenCV would otherwise spend up to half its time on fresh pages for its temporaries.
    mallopt(M_MMAP_THRESHOLD, 16 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
    const auto report = [&](const std::string& which, const CorrelationRace& race, bool agrees) {
        bench::Row{fmt::format("Masked correlation, {}: {}² cells, {}² shifts", which, race.side, race.shifts),
                   "`cv::matchTemplate`", "3×"}
            .report(state, bench::speedUpText(race.times), race.times.speedUp() >= 3.0, agrees);
    };
    for ([[maybe_unused]] const auto round : state) {
        std::vector<CorrelationRace> races;
        for (const int side : {61, 31, 21, 17})
            for (int shifts = 31; shifts <= 95; shifts += 2) races.push_back(raceCorrelation(side, shifts));
        const CorrelationRace& widest = *std::ranges::find(races, 95, &CorrelationRace::shifts);
        report("tracking", races.front(), races.front().agrees);
        report("widest", widest, widest.agrees);
        report(fmt::format("worst of all {} sizes", races.size()),
               std::ranges::min(races, {}, [](const CorrelationRace& race) { return race.times.speedUp(); }),
               std::ranges::all_of(races, &CorrelationRace::agrees));
    }
}

}  // namespace

BENCHMARK(maskedCorrelation)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(slopeScoring)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(contactScoring)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(appearanceScoring)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(imageScoring)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(cloudScoring)->Iterations(1)->Unit(benchmark::kMillisecond);
