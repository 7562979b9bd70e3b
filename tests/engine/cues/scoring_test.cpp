#include <hwy/targets.h>

#include "engine/cues/contact/wheel_fit.hpp"
#include "engine/cues/score_peak.hpp"
#include "tests/engine/cues/scoring_fixture.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

using Scorer = std::function<void(std::span<float>)>;

/// The largest difference from the oracle, on each of the instruction sets that this machine has.
double worstDifference(std::size_t count, const Scorer& fast, const Scorer& oracle) {
    std::vector<float> expected(count);
    oracle(expected);
    double worst = 0.0;
    for (std::int64_t targets = hwy::SupportedTargets(); targets != 0; targets &= targets - 1) {
        hwy::SetSupportedTargetsForTest(targets & -targets);
        std::vector<float> actual(count, 1e6F);
        fast(actual);
        for (std::size_t i = 0; i < count; ++i)
            worst = std::max<double>(worst, std::isnan(actual[i]) ? 1e6F : std::abs(actual[i] - expected[i]));
    }
    hwy::SetSupportedTargetsForTest(0);
    return worst;
}

Raster surfaceOf(const std::function<double(const Vec2&)>& logLikelihood) {
    Raster surface(Grid::covering(Bounds::around(Vec2::Zero(), 20.0), 1.0));
    for (int row = 0; row < surface.grid.rows; ++row)
        for (int column = 0; column < surface.grid.columns; ++column)
            surface.at(column, row) = static_cast<float>(logLikelihood(surface.grid.centreOf(column, row)));
    return surface;
}

}  // namespace

class ScoringTest : public QObject {
    Q_OBJECT

    // An odd count leaves a part vector, and the spread puts poses over the hole and off the edge.
    const test::ScoringFixture wide_{1003, 40.0};

private Q_SLOTS:
    void contactAgreesWithItsOracle() {
        const ContactModel model = test::ScoringFixture::contact();
        VERIFY_BELOW(
            worstDifference(
                wide_.poses.size(), [&](auto out) { scoreContact(model, wide_.window(), wide_.poses.batch(), out); },
                [&](auto out) { scoreContactScalar(model, wide_.window(), wide_.poses.batch(), out); }),
            0.01);
    }

    void reliefAgreesWithItsOracle() {
        const ReliefModel model = wide_.relief();
        VERIFY_BELOW(
            worstDifference(
                wide_.poses.size(), [&](auto out) { scoreRelief(model, wide_.window(), wide_.poses.batch(), out); },
                [&](auto out) { scoreReliefScalar(model, wide_.window(), wide_.poses.batch(), out); }),
            0.1);
    }

    void correlationAgreesWithItsOracles() {
        Raster image = wide_.ground;
        for (float& value : image.values) value = std::isnan(value) ? 0.0F : value - 300.0F;
        const MapWindow window(image, 0, wide_.poses.origin);
        Template samples = wide_.picture();
        VERIFY_BELOW(worstDifference(
                         wide_.poses.size(),
                         [&](auto out) { correlateAtPoses(samples, window, 0.01F, wide_.poses.batch(), out); },
                         [&](auto out) { correlateAtPosesScalar(samples, window, 0.01F, wide_.poses.batch(), out); }),
                     1e-3);

        for (std::size_t i = 0; i < samples.x.size(); ++i) samples.x[i] += 6.0F, samples.y[i] += 6.0F;
        VERIFY_BELOW(worstDifference(
                         std::size_t{147} * 145, [&](auto out) { correlate(samples, image, 0.01F, 147, 145, out); },
                         [&](auto out) { correlateScalar(samples, image, 0.01F, 147, 145, out); }),
                     1e-3);
    }

    void correlationAgreesAtOddAndEvenSizes() {
        Random random(1);
        for (const auto& [width, height, columns, rows] :
             {std::array{1, 3, 1, 1}, {17, 16, 33, 31}, {21, 21, 31, 65}, {61, 61, 49, 6}}) {
            Raster image({0.0, 0.0, 1.0, columns + width - 1, rows + height - 1});
            for (float& value : image.values) value = static_cast<float>(random.uniform(-0.5, 0.5));
            Template samples;
            for (int i = 0; i < width * height; ++i)
                if (const auto [y, x] = std::div(i, width); i % 7 != 3)
                    samples.add(static_cast<float>(x), static_cast<float>(y),
                                static_cast<float>(random.uniform(0.1, 1.0)), static_cast<float>(random.normal()));
            QVERIFY(samples.normalise(0.0F));
            const int across = columns;
            const int down = rows;
            VERIFY_BELOW(worstDifference(
                             static_cast<std::size_t>(across * down),
                             [&](auto out) { correlate(samples, image, 1e-4F, across, down, out); },
                             [&](auto out) { correlateScalar(samples, image, 1e-4F, across, down, out); }),
                         1e-4);
        }
    }

    // The image cue takes exactly 0 for a place without imagery.
    void correlationIsZeroOverBlankImageryAndOnlyThere() {
        Random random(1);
        Raster image({0.0, 0.0, 1.0, 60, 155});
        for (std::size_t i = 0; i < image.values.size(); ++i)
            image.values[i] = i < 60 * 100 ? static_cast<float>(random.uniform(-0.5, 0.5)) : 0.0F;
        Template samples = wide_.picture();
        for (std::size_t i = 0; i < samples.x.size(); ++i) samples.x[i] += 5.0F, samples.y[i] += 5.0F;
        const auto whereZero = [&](decltype(&correlate) method) {
            return [&, method](std::span<float> out) {
                method(samples, image, 1e-4F, 50, 145, out);
                for (float& value : out) value = value == 0.0F ? 1.0F : 0.0F;
            };
        };
        QCOMPARE(worstDifference(std::size_t{50} * 145, whereZero(correlate), whereZero(correlateScalar)), 0.0);
    }

    void aTiltedImuDoesNotMoveTheReliefMatch() {
        const test::ScoringFixture near(4000, 0.5);
        std::vector<float> logRatio(near.poses.size());
        scoreRelief(near.relief(radians(0.8)), near.window(), near.poses.batch(), logRatio);
        QCOMPARE(std::ranges::max_element(logRatio) - logRatio.begin(), 0);
        QVERIFY(logRatio[0] > 5.0F);
    }

    void aWrongHillsideIsNotExplainedAwayAsTilt() {
        float logRatio = 0.0F;
        scoreRelief(wide_.relief(radians(30.0)), wide_.window(), wide_.poses.batch(0, 1), {&logRatio, 1});
        VERIFY_BELOW(logRatio, 0.0);
    }

    void reliefSaysNothingOffTheMap() {
        PoseSet poses;
        poses.origin = wide_.poses.origin;
        poses.add({wide_.truth.x + 500.0, wide_.truth.y, 0.0});
        float logRatio = 1.0F;
        scoreRelief(wide_.relief(), wide_.window(), poses.batch(), {&logRatio, 1});
        VERIFY_NEAR(logRatio, 0.0, 1e-3);
    }

    void bushesAreNotTakenForGround() {
        std::vector<Eigen::Vector3f> cloud = wide_.cloud();
        const std::size_t bare = groundPointsOf(cloud).size();
        QVERIFY(bare > 2400);
        for (std::size_t i = 0; i < cloud.size(); i += 100) cloud[i].z() += 2.0F;
        QCOMPARE(groundPointsOf(cloud).size(), bare - (cloud.size() + 99) / 100);
    }

    void wheelsRestOnAPlaneAsItLies() {
        const Mat3 attitude = rotationFromRpy({0.2, -0.15, 2.0});
        const Vec3 up = attitude.col(2);
        const Raster plane = surfaceOf([&](const Vec2& at) { return 7.0 - at.dot(up.head<2>()) / up.z(); });
        WheelGeometry wheels;
        wheels.track = 1.2, wheels.base = 1.0;
        const Stance stance = fitWheels(plane, wheels, {0.0, 0.0, 2.0});
        VERIFY_NEAR(stance.z, 7.0, 1e-5);
        VERIFY_NEAR(stance.roll, 0.2, 1e-5);
        VERIFY_NEAR(stance.pitch, -0.15, 1e-5);
    }

    void aPeakIsFoundBetweenCellsAndIsLongAlongARoad() {
        const Vec2 summit(2.3, -4.8);
        const Pose2 road{0.0, 0.0, 0.5};
        const ScorePeak peak = *findPeak(surfaceOf([&](const Vec2& at) {
            return -(road.inverse() * Vec2(at - summit)).cwiseQuotient(Vec2(4.0, 0.8)).squaredNorm() / 2.0;
        }));
        VERIFY_BELOW((peak.position - summit).norm(), 0.01);
        const Ellipse ellipse = ellipse95(peak.covariance);
        VERIFY_NEAR(ellipse.yaw, road.yaw, 0.02);
        VERIFY_NEAR(ellipse.major, 4.0 * std::sqrt(kChiSquare95), 0.4);
        VERIFY_BELOW(ellipse.minor, 2.2);
        VERIFY_BELOW(peak.runnerUp, -6.0);
    }

    void aSecondSummitIsTheRunnerUp() {
        const ScorePeak peak = *findPeak(surfaceOf([](const Vec2& at) {
            return std::max(-(at - Vec2(5.5, 5.5)).squaredNorm(), -0.3 - (at + Vec2(5.5, 0.5)).squaredNorm());
        }));
        VERIFY_NEAR(peak.value - peak.runnerUp, 0.3, 1e-4);
    }
};

CAIRN_TEST(ScoringTest)
#include "scoring_test.moc"
