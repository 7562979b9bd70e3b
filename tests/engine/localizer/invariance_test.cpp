#include <Eigen/Cholesky>

#include "engine/base/random.hpp"
#include "engine/base/statistics.hpp"
#include "engine/sim/simulation.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/engine/localizer/recording.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

using Log = std::vector<Measurement>;

/// Exact for quarter turns, which take cells to cells.
Raster movedRaster(const Raster& raster, const Pose2& T_new_old, float rise) {
    const Bounds old = raster.grid.bounds();
    const Vec2 centre = T_new_old * old.centre();
    Raster moved({centre.x() - old.width() / 2.0, centre.y() + old.width() / 2.0, raster.grid.cell, raster.grid.columns,
                  raster.grid.rows},
                 raster.bands);
    const Pose2 T_old_new = T_new_old.inverse();
    for (int band = 0; band < raster.bands; ++band)
        for (int row = 0; row < moved.grid.rows; ++row)
            for (int column = 0; column < moved.grid.columns; ++column)
                moved.at(column, row, band) = raster.nearest(T_old_new * moved.grid.centreOf(column, row), band) + rise;
    return moved;
}

/// The compass is the one sensor that knows of the turn.
Log turnedLog(Log log, double yaw) {
    for (Measurement& measurement : log)
        if (auto* imu = std::get_if<ImuSample>(&measurement); imu != nullptr && imu->orientation)
            imu->orientation = Eigen::AngleAxisd(yaw, Vec3::UnitZ()) * *imu->orientation;
    return log;
}

/// Drops, repeats and spoils samples, and now and then leaves out a few seconds.
Log spoiltLog(const Log& log, Random& random) {
    const auto wild = [&] {
        return std::array{
            0.0, 1e-300, 30.0, -1e30, std::nan(""), std::numeric_limits<double>::infinity()}[random.bits() % 6];
    };
    Log spoilt;
    for (std::size_t i = 0; i < log.size(); i += random.uniform() < 0.0005 ? 700 : random.bits() % 3) {
        Measurement& measurement = spoilt.emplace_back(log[i]);
        if (random.uniform() > 0.02) continue;
        if (auto* wheels = std::get_if<WheelSample>(&measurement)) wheels->left = wild();
        if (auto* fix = std::get_if<GnssFix>(&measurement)) fix->covariance = std::abs(wild()) * Mat2::Identity();
        if (auto* imu = std::get_if<ImuSample>(&measurement)) {
            imu->angularVelocity = Vec3(0.0, 0.0, wild());
            imu->tiltVariance = imu->yawVariance = imu->angularVelocityVariance = random.uniform() < 0.5 ? 1e-30 : 1e30;
        }
    }
    return spoilt;
}

bool isCovariance(const Mat3& matrix) {
    return matrix.allFinite() && matrix.isApprox(matrix.transpose(), 1e-9) && matrix.llt().info() == Eigen::Success;
}

/// Between each estimate of one run, carried into the other's world, and the other's.
std::vector<double> distances(const test::Recording& before, const test::Recording& after, const Pose2& T_new_old) {
    std::vector<double> found;
    for (std::size_t i = 0; i < before.estimates.size(); ++i) {
        const Pose2 expected = T_new_old * planar(before.estimates[i].T_map_body);
        const Pose2 actual = planar(after.estimates.at(i).T_map_body);
        found.push_back(std::max((actual.position() - expected.position()).norm(),
                                 10.0 * std::abs(wrapAngle(actual.yaw - expected.yaw))));  // as seen 10 m ahead
    }
    return found;
}

}  // namespace

class InvarianceTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;
    std::optional<Country> country_;
    std::optional<SimulatedDrive> drive_;
    Log log_;

    /// A local CRS has no convergence of meridians that would change with the place.
    Site movedSite(const Pose2& T_new_old, float rise, const Crs& crs = Crs::fromUserInput("local")) const {
        const Raster ground = movedRaster(country_->dem, T_new_old, rise);
        SiteEditor editor = SiteEditor::create(scratch_ / "site.cairn", crs, ground.grid.bounds());
        editor.putLayer({kGroundLayer, {"height"}}, ground);
        editor.putLayer({kSurfaceLayer, {"height"}}, movedRaster(country_->dsm, T_new_old, rise));
        editor.putLayer({kImageLayer, {"red", "green", "blue", "nir"}, Storage::Byte},
                        movedRaster(country_->image, T_new_old, 0.0F));
        return editor.commit();
    }

    test::Recording replay(const std::optional<Site>& site, const Pose2& T_new_old, const Log& log,
                           bool gnss = false) const {
        LocalizerSettings settings;
        settings.start = PoseClaim{T_new_old * planar(drive_->truth().front().pose)};
        settings.useGnss = gnss;
        test::Recording recording;
        Localizer localizer(site, drive_->vehicle(), settings, recording);
        for (const Measurement& measurement : turnedLog(log, T_new_old.yaw)) localizer.add(measurement);
        return recording;
    }

private Q_SLOTS:
    void initTestCase() {
        country_ = makeCountry({.size = 200.0});
        drive_.emplace(country_->world, DriveOptions{.length = 100.0});
        for (const auto source = drive_->measurements(); std::optional<Measurement> next = source->next();)
            log_.push_back(std::move(*next));
    }

    void deadReckoningMovesAndTurnsWithTheWorld() {
        const test::Recording before = replay({}, {}, log_);
        QVERIFY(before.estimates.size() > 300);
        Random random(1);
        for (int trial = 0; trial < 5; ++trial) {
            const Pose2 T_new_old{random.uniform(-1e6, 1e6), random.uniform(-1e6, 1e6), random.uniform(-kPi, kPi)};
            const test::Recording after = replay({}, T_new_old, log_);
            VERIFY_BELOW(std::ranges::max(distances(before, after, T_new_old)), 1e-3);
            const Mat3 turn = rotationFromRpy({0.0, 0.0, T_new_old.yaw});
            QVERIFY(after.estimates.back().covariance.isApprox(
                turn * before.estimates.back().covariance * turn.transpose(), 1e-3));
        }
    }

    /// The particles' draws and the cues' grids do not turn, so the tracks agree only as two seeds would.
    void theTrackMovesAndTurnsWithTheMaps() {
        const test::Recording before = replay(movedSite({}, 0.0F), {}, log_);
        Random random(2);
        for (int quarters = 0; quarters < 4; ++quarters) {
            const Pose2 T_new_old{random.uniform(-3e6, 3e6), random.uniform(-3e6, 3e6), quarters * kPi / 2.0};
            const Site site = movedSite(T_new_old, static_cast<float>(random.uniform(-2000.0, 4000.0)));
            const test::Recording after = replay(site, T_new_old, log_);
            QCOMPARE(after.estimates.back().status, Status::Tracking);
            VERIFY_BELOW(median(distances(before, after, T_new_old)), 0.3);
        }
    }

    void covariancesStayPositiveDefinite() {
        const Site site = movedSite({}, 0.0F, country_->world.crs);
        for (std::uint64_t seed = 0; seed < 6; ++seed) {
            Random random(seed);
            const test::Recording run =
                replay(seed < 4 ? std::optional(site) : std::nullopt, {}, spoiltLog(log_, random), seed % 2 == 0);
            QVERIFY(run.estimates.size() > 100);
            for (const Estimate& estimate : run.estimates)
                QVERIFY2(isCovariance(estimate.covariance) && estimate.T_map_body.matrix().allFinite(),
                         std::to_string(seed).c_str());
            for (const Fix& fix : run.fixes) QVERIFY2(!fix.accepted || isCovariance(fix.covariance), fix.cue.c_str());
        }
    }
};

CAIRN_TEST(InvarianceTest)
#include "invariance_test.moc"
