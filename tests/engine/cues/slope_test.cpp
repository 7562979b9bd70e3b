#include <hwy/targets.h>

#include "engine/base/statistics.hpp"
#include "engine/cues/derived_layer.hpp"
#include "engine/cues/slope/hyperparameters.hpp"
#include "engine/cues/slope/slope_cue.hpp"
#include "engine/cues/slope/slope_training.hpp"
#include "tests/support/learning_fixtures.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

const Vec2 kCentre(597000.0, 150000.0);

std::shared_ptr<const Layer> groundOf(const std::function<double(const Vec2&)>& height) {
    LayerInfo info;
    info.bands = {"height"};
    info.grid = Grid::covering(Bounds::around(kCentre, 120.0), 1.0);
    return deriveLayer(info, [height](const Grid& grid) {
        Raster heights(grid);
        for (int row = 0; row < grid.rows; ++row) {
            for (int column = 0; column < grid.columns; ++column)
                heights.at(column, row) = static_cast<float>(height(grid.centreOf(column, row) - kCentre));
        }
        return heights;
    });
}

double hills(const Vec2& at) {
    return 0.4 * std::sin(0.23 * at.x() + 0.11 * at.y()) + 0.25 * std::sin(0.31 * at.y() - 0.17 * at.x()) +
           0.08 * std::sin(0.5 * at.x() + 0.4 * at.y());
}

/// A metre apart, outwards along a spiral over the hills, with the IMU's errors of `imu` and 0.3 degrees of noise.
std::vector<SurveyPoint> spiral(int count, const SlopeModel& imu = {}) {
    Random random(1);
    std::vector<SurveyPoint> points;
    Pose2 pose{kCentre.x(), kCentre.y() - 15.0, 0.0};
    for (int i = 0; i < count; ++i) {
        pose = pose * Pose2{1.0, 0.0, 1.0 / (15.0 + 0.06 * i)};
        const auto rise = [&](const Vec2& step) {
            return hills(pose * step - kCentre) - hills(pose * Vec2(-step) - kCentre);
        };
        AttitudeSample sample;
        sample.acceleration = {std::sin(0.4 * i), std::cos(0.15 * i)};
        const Vec2 error = imu.offset + imu.lean.cwiseProduct(sample.acceleration);
        sample.pitch = -std::atan(rise({0.5, 0.0})) - error.x() + random.normal(radians(0.3));
        sample.roll = std::atan(rise({0.0, 0.5})) + error.y() + random.normal(radians(0.3));
        points.push_back({sample, pose, 0.1});
    }
    return points;
}

/// The mean log ratio for each metre of a drive, at poses that lie `astray` from the true ones.
double meanLogRatio(Cue& cue, const std::vector<SurveyPoint>& drive, const Vec2& astray) {
    double sum = 0.0;
    for (std::size_t i = 1; i < drive.size(); ++i) {
        Observation observation;
        observation.trail = {drive[i].attitude, drive[i - 1].attitude};
        const Pose2& pose = drive[i].T_map_body;
        observation.trail[1].T_level_body = pose.inverse() * drive[i - 1].T_map_body;
        const Reading reading = cue.observe(observation, {});
        if (!reading.likelihood) continue;
        PoseSet poses;
        poses.origin = kCentre;
        poses.add({pose.x + astray.x(), pose.y + astray.y(), pose.yaw});
        sum += scoreInParallel(*reading.likelihood, poses)[0];
    }
    return sum / static_cast<double>(drive.size());
}

}  // namespace

class SlopeTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theKernelsFollowTheirFormulae() {
        VERIFY_NEAR((Kernel{KernelKind::SquaredExponential, 5.0}.correlation(100.0)), std::exp(-2.0), 1e-12);
        VERIFY_NEAR((Kernel{KernelKind::Matern32, 5.0}.correlation(100.0)),
                    (1.0 + std::sqrt(12.0)) * std::exp(-std::sqrt(12.0)), 1e-12);
        VERIFY_NEAR((Kernel{KernelKind::RationalQuadratic, 5.0, 0.5}.correlation(100.0)), 1.0 / std::sqrt(5.0), 1e-12);
    }

    void theExactGpMatchesACaseWorkedByHand() {
        const Kernel kernel{KernelKind::SquaredExponential, 1.0, 1.0, 2.0, 1.0};
        const ExactGp gp(kernel, {{Vec2(0.0, 0.0)}, Eigen::MatrixXd::Constant(1, 1, 10.0)});
        const GpPrediction at = gp.predict(std::vector{Vec2(1.0, 0.0)});
        const double cross = 4.0 * std::exp(-0.5);
        VERIFY_NEAR(at.mean(0, 0), cross * 10.0 / 5.0, 1e-9);
        VERIFY_NEAR(square(at.sigma[0]), 4.0 - cross * cross / 5.0, 1e-9);
        VERIFY_NEAR(gp.logMarginalLikelihood(), -0.5 * (20.0 + std::log(10.0 * kPi)), 1e-9);
    }

    void theTiledGpAgreesWithTheExactOne() {
        const GpData data = test::surveyOfSlopes(625);
        const std::vector<Vec2> cells = test::cellsOver(data, 4.0);
        for (const KernelKind kind : kKernelKinds) {
            Kernel kernel = test::kSurveyKernel;
            kernel.kind = kind;
            kernel.length = kind == KernelKind::Matern32 ? 15.0 : 9.0;
            const GpPrediction exact = ExactGp(kernel, data).predict(cells);
            const GpPrediction tiled = TiledGp(kernel, data).predict(cells);
            const double root = std::sqrt(static_cast<double>(cells.size()));
            VERIFY_BELOW(degrees((exact.mean - tiled.mean).norm() / root), 0.05);
            VERIFY_BELOW(degrees((exact.sigma - tiled.sigma).norm() / root), 0.02);
        }
    }

    void marginalLikelihoodFindsTheProcessThatMadeTheData() {
        const GpData data = test::surveyOfSlopes(800, 8.0);
        const KernelFit fit = fitKernel(KernelKind::SquaredExponential, data);
        VERIFY_NEAR(fit.kernel.length, 8.0, 1.2);
        VERIFY_NEAR(degrees(fit.kernel.noiseSigma), 0.5, 0.06);
        VERIFY_NEAR(degrees(fit.kernel.signalSigma), 3.0, 0.8);
        VERIFY_BELOW(fitKernel(KernelKind::Matern32, data).logMarginalLikelihood, fit.logMarginalLikelihood);
    }

    void theFeltSlopeIsThatOfThePlaneUnderTheBody() {
        const Vec3 normal = rotationFromRpy({0.3, -0.2, 0.0}).col(2);
        const Vec2 slope = slopeUnder(0.3, -0.2);
        VERIFY_NEAR(slope.norm(), std::acos(normal.z()), 1e-12);
        VERIFY_NEAR(slope.normalized().dot(normal.head<2>().normalized()), -1.0, 1e-12);

        const auto slopes = slopesOfGround(groundOf([](const Vec2& at) { return 0.3 * at.x() - 0.4 * at.y(); }), {});
        const Raster window = slopes->read(Bounds::around(kCentre, 70.0));
        VERIFY_NEAR(window.bilinear(kCentre + Vec2(60.0, -50.0), kSlopeNorthBand), -0.8 * std::atan(0.5), 1e-4);
    }

    void everyTargetScoresAsTheScalarOracle() {
        const Raster slopes = test::noiseRaster(4, 0.0, 0.06);
        const PoseSet poses = test::posesAround(Vec2::Zero(), 30.0, 1003);
        for (const bool total : {false, true}) {
            SlopeReading reading = test::kSlopeReading;
            reading.total = total;
            std::vector<float> oracle(poses.size());
            scoreSlopeScalar(reading, slopes, poses.batch(), oracle);
            QVERIFY(std::ranges::count(oracle, 0.0F) > 10 &&
                    std::ranges::max(oracle) - std::ranges::min(oracle) > 0.5F);
            for (const auto target : hwy::SupportedAndGeneratedTargets()) {
                hwy::SetSupportedTargetsForTest(target);
                std::vector<float> ours(poses.size());
                scoreSlope(reading, slopes, poses.batch(), ours);
                hwy::SetSupportedTargetsForTest(0);
                QCOMPARE(test::shareThatDiffer(ours, oracle), 0.0);
            }
        }
    }

    void theRatioIsPositiveOnlyAtTheRightPlace() {
        const auto slopes = slopesOfGround(groundOf(hills), {});
        const std::vector<SurveyPoint> drive = spiral(300);
        VERIFY_BELOW(0.3, meanLogRatio(*slopeCueOn(slopes, {}, ""), drive, {0.0, 0.0}));
        VERIFY_BELOW(meanLogRatio(*slopeCueOn(slopes, {}, ""), drive, {6.0, -7.0}), -0.5);
        QCOMPARE(meanLogRatio(*slopeCueOn(slopes, {}, ""), drive, {900.0, 0.0}), 0.0);
    }

    void drivesAloneTeachTheGroundTheMountAndTheLean() {
        const SlopeModel imu{.offset = {radians(1.2), radians(-0.8)}, .lean = {radians(0.4), radians(0.7)}};
        const std::vector<SurveyPoint> drive = spiral(700, imu);
        const LearnedSlopes learned = learnSlopes(drive, nullptr, {SlopeSource::Drives, SlopeForm::Vector, {}}, {});
        VERIFY_BELOW(degrees((learned.model.offset - imu.offset).norm()), 0.7);
        VERIFY_BELOW(degrees((learned.model.lean - imu.lean).norm()), 0.2);
        VERIFY_BELOW(learned.report.vector.rmse, 0.5 * learned.report.vector.rmseWithoutMap);
        VERIFY_BELOW(learned.report.total.information, learned.report.vector.information);
        VERIFY_BELOW(0.85, learned.report.vector.coverage95);

        const Vec2 driven = drive[300].T_map_body.position();
        const Raster baked = learned.bake(Grid::covering(Bounds::around(driven, 4.0), 1.0));
        VERIFY_NEAR(baked.bilinear(driven, kSlopeEastBand),
                    hills(driven - kCentre + Vec2(0.5, 0.0)) - hills(driven - kCentre - Vec2(0.5, 0.0)), radians(0.7));
        QCOMPARE(learned.bake(Grid::covering(Bounds::around(kCentre + Vec2(500.0, 0.0), 50.0), 1.0)).bands, 0);
    }

    void aDamagedOrNewerModelIsRefused() {
        const SlopeModel model{.offset = {0.01, 0.02}, .onDem = false};
        QCOMPARE(SlopeModel::parse(model.serialise(), "m").serialise(), model.serialise());
        VERIFY_CONTAINS(test::errorOf([] { SlopeModel::parse(R"({"version": 2})", "m"); }), "newer");
        VERIFY_CONTAINS(test::errorOf([] { SlopeModel::parse(R"({"version": 1, "offset": []})", "m"); }),
                        "m: the slope model is damaged");
    }
};

CAIRN_TEST(SlopeTest)
#include "slope_test.moc"
