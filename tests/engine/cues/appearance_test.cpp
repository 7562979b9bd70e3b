#include <hwy/targets.h>

#include "tests/support/learning_fixtures.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

/// Bright things stand on high prior values, three times in four.
Histogram twoByTwo() {
    Histogram pair{Feature::Value, Feature::Ndvi, {{0.0F}}, {{0.5F}}};
    pair.counts[1][1] = pair.counts[2][2] = 3e6;
    pair.counts[1][2] = pair.counts[2][1] = 1e6;
    return pair;
}

Patch stripedPatch(float gain) {
    constexpr float kNone = std::numeric_limits<float>::quiet_NaN();
    Patch patch;
    for (float x = -9.5F; x < 10.0F; x += 1.0F) {
        for (float y = -9.5F; y < 10.0F; y += 1.0F) {
            const float red = gain * (std::abs(x) < 1.0F ? 180.0F : 90.0F);
            patch.cells.push_back(
                {.x = x, .y = y, .red = red, .green = red, .blue = red, .nir = kNone, .intensity = kNone});
        }
    }
    return patch;
}

}  // namespace

class AppearanceTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void aHistogramIsMixedWithAUniform() {
        const Histogram pair = twoByTwo();
        VERIFY_NEAR(pair.probabilities()[2][2], 0.95 * 0.75 + 0.05 * 0.5, 1e-4);
        VERIFY_NEAR(pair.logRatios()[1][2], std::log((0.95 * 0.25 + 0.05 * 0.5) / 0.5), 1e-4);
        QCOMPARE(pair.logRatios()[1][0], 0.0);
        QCOMPARE(pair.logRatios()[0][1], 0.0);
    }

    void aConstantFeatureHasOneBinAndNoDataHasItsOwn() {
        const Binning flat = Binning::of(std::vector<float>(100, 2.0F));
        QVERIFY(flat.edges.empty());
        QCOMPARE(int{flat.binOf(2.0F)}, 1);
        QCOMPARE(int{flat.binOf(std::nanf(""))}, 0);
        QCOMPARE(int{Binning::of(test::noiseRaster(1, 0.0, 1.0).values).binOf(5.0F)}, 15);
    }

    void contrastIgnoresExposure() {
        const std::vector<SeenCell> dim = seenCells(stripedPatch(0.8F), 100, 1);
        const std::vector<SeenCell> bright = seenCells(stripedPatch(1.3F), 100, 1);
        QCOMPARE(dim.size(), 100U);
        for (std::size_t i = 0; i < dim.size(); ++i) {
            VERIFY_NEAR(dim[i][Feature::ValueContrast], bright[i][Feature::ValueContrast], 0.02);
            QCOMPARE(dim[i][Feature::ValueContrast] > 0.3F, std::abs(dim[i].ahead) < 1.0F);
            QVERIFY(std::isnan(dim[i][Feature::Ndvi]));
        }
    }

    void everyTargetScoresAsTheScalarOracle() {
        const Raster codes = test::noiseRaster(1, 0.0, 65535.0);
        const PoseSet poses = test::posesAround(Vec2::Zero(), 25.0, 203);
        const AppearanceReading reading = test::randomAppearanceReading();
        std::vector<float> oracle(poses.size());
        scoreAppearanceScalar(reading, codes, poses.batch(), oracle);
        QVERIFY(std::ranges::max(oracle) - std::ranges::min(oracle) > 2.0F);
        for (const auto target : hwy::SupportedAndGeneratedTargets()) {
            hwy::SetSupportedTargetsForTest(target);
            std::vector<float> ours(poses.size());
            scoreAppearance(reading, codes, poses.batch(), ours);
            hwy::SetSupportedTargetsForTest(0);
            VERIFY_BELOW(test::shareThatDiffer(ours, oracle), 0.03);
        }
    }

    void aDamagedOrNewerModelIsRefused() {
        AppearanceModel model{{twoByTwo()}, 0.05};
        QCOMPARE(AppearanceModel::parse(model.serialise(), "m").serialise(), model.serialise());
        model.pairs[0].priorBins.edges.assign(40, 1.0F);
        VERIFY_CONTAINS(test::errorOf([&] { AppearanceModel::parse(model.serialise(), "m"); }), "damaged");
        VERIFY_CONTAINS(test::errorOf([] { AppearanceModel::parse("{", "m"); }), "damaged");
        VERIFY_CONTAINS(test::errorOf([] { AppearanceModel::parse(R"({"version": 9})", "m"); }), "newer");
    }
};

CAIRN_TEST(AppearanceTest)
#include "appearance_test.moc"
