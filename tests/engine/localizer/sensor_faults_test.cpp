#include "engine/base/random.hpp"
#include "engine/motion/dead_reckoner.hpp"
#include "engine/motion/motion_model.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/engine/localizer/recording.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

using Log = std::vector<Measurement>;
constexpr Time kStart = 1'700'000'000 * kSecond;

/// A vehicle on level ground with perfect sensors, of which each test spoils one.
struct Script {
    Vehicle vehicle;
    std::function<double(double)> speed = [](double seconds) { return std::clamp(seconds - 3.0, 0.0, 2.0); };
    std::function<double(double)> wheelSpeed = speed;
    std::function<double(double)> yawRate = [](double) { return 0.0; };
    Pose2 pose;
    std::optional<Crs> crs;
    std::vector<Pose2> truth;

    Script() {
        vehicle.wheels.radius = 0.3, vehicle.wheels.track = 1.2, vehicle.wheels.base = 1.0;
        vehicle.wheelSensor.topic = "/wheels";
        vehicle.imus.emplace_back().topic = "/imu";
    }

    Log drive(int seconds) {
        Log log;
        const Mat3 mount = vehicle.imus[0].T_body_sensor.linear();
        for (int tick = 0; tick <= 100 * seconds; ++tick) {
            const double now = tick / 100.0;
            const Time time = kStart + tick * (10 * kMillisecond);
            const Vec3 force((speed(now + 0.005) - speed(now - 0.005)) / 0.01, speed(now) * yawRate(now), 9.81);
            log.emplace_back(ImuSample{time, 0, Eigen::Quaterniond(rotationFromRpy({0.0, 0.0, pose.yaw}) * mount),
                                       mount.transpose() * Vec3(0.0, 0.0, yawRate(now)), mount.transpose() * force,
                                       1e-5, 1e-3, 1e-5, 1e-2});
            if (tick % 5 == 0)
                log.emplace_back(
                    WheelSample{time, wheelSpeed(now) - 0.6 * yawRate(now), wheelSpeed(now) + 0.6 * yawRate(now), {}});
            if (crs && tick % 50 == 0)
                log.emplace_back(
                    GnssFix{time,
                            true,
                            *crs->toLatLon(pose * vehicle.gnss->T_body_sensor.translation().head<2>().eval()),
                            {},
                            0.01 * Mat2::Identity()});
            truth.push_back(pose);
            pose = pose * Pose2{speed(now + 0.005) / 100.0, 0.0, yawRate(now + 0.005) / 100.0};
        }
        return log;
    }

    Site withGnss(const test::Scratch& scratch) {
        crs = Crs::fromUserInput("EPSG:32633");
        pose = {400000.0, 6000000.0, 1.0};
        vehicle.gnss.emplace().topic = "/fix";
        vehicle.gnss->T_body_sensor.translation() = Vec3(-1.5, 0.5, 2.0);
        return SiteEditor::create(scratch / "site.cairn", *crs, Bounds::around(pose.position(), 1000.0)).commit();
    }

    const Pose2& truthAt(Time time) const {
        return truth.at(static_cast<std::size_t>((time - kStart) / (10 * kMillisecond)));
    }
    double errorOf(const Estimate& estimate) const {
        return (estimate.T_map_body.translation().head<2>() - truthAt(estimate.time).position()).norm();
    }
};

test::Recording replay(const Vehicle& vehicle, const Log& log, const std::optional<Site>& site = {}) {
    test::Recording recording;
    recording.keepsScans = true;
    Localizer localizer(site, vehicle, {}, recording);
    for (const Measurement& measurement : log) localizer.add(measurement);
    return recording;
}

template <typename Sample>
void forEach(Log& log, const std::function<void(Sample&)>& change) {
    for (Measurement& measurement : log)
        if (auto* sample = std::get_if<Sample>(&measurement)) change(*sample);
}

/// Each such sample arrives this much later than it did.
template <typename Sample>
Log delayed(Log log, Time delay) {
    std::ranges::stable_sort(log, {}, [&](const Measurement& each) {
        return timeOf(each) + (std::holds_alternative<Sample>(each) ? delay : 0);
    });
    return log;
}

}  // namespace

class SensorFaultsTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void anUpsideDownImuWorksWhenDeclaredAndIsFlaggedWhenNot() {
        Script script;
        script.yawRate = [](double seconds) { return seconds > 4.0 ? 0.1 : 0.0; };
        script.vehicle.imus[0].T_body_sensor.linear() = rotationFromRpy({kPi, 0.0, kPi / 2.0});
        const Log log = script.drive(20);
        const test::Recording declared = replay(script.vehicle, log);
        VERIFY_BELOW(script.errorOf(declared.estimates.back()), 0.1);
        QCOMPARE(declared.told("gravity"), 0);
        QCOMPARE(replay(Script().vehicle, log).told("feels gravity"), 1);
    }

    void aShakenGyroIsTrustedAsFarAsItsNoiseAllowsAndSteeringIsNoNoise() {
        const auto yawVarianceAdded = [](double sigma) {
            Script script;
            script.yawRate = [](double seconds) { return 0.4 * std::sin(3.0 * seconds); };
            Log log = script.drive(100);
            Random random(1);
            forEach<ImuSample>(log, [&](ImuSample& sample) { sample.angularVelocity->z() += random.normal(sigma); });
            DeadReckoner reckoner(script.vehicle);
            forEach<ImuSample>(log, [&](const ImuSample& sample) { reckoner.add(sample); });

            // The same time without the turns, which have a variance of their own.
            LocalEstimate local{.time = kStart};
            MotionModel model(script.vehicle, {});
            for (int second = 0; second <= 100; ++second, local.time += kSecond) {
                local.shakenYawVariance = reckoner.estimate()->shakenYawVariance * second / 100.0;
                model.integrate(local);
            }
            return model.odometer().yawVariance;
        };
        // 10,000 samples, each of which turns the vehicle by its noise for 0.01 s.
        VERIFY_NEAR(std::sqrt(yawVarianceAdded(0.03)), 0.03 * 0.01 * 100.0, 0.002);
        VERIFY_BELOW(std::sqrt(yawVarianceAdded(0.0)), 0.008);
    }

    void turningOnTheSpotLeavesTheBaseStillThoughTheAntennaCircles() {
        const test::Scratch scratch;
        Script script;
        const Site site = script.withGnss(scratch);
        script.wheelSpeed =
            script.speed = [](double seconds) { return std::clamp(std::min(seconds - 1.0, 15.0 - seconds), 0.0, 2.0); };
        script.yawRate = [](double seconds) { return seconds > 16.0 ? 0.5 : 0.0; };
        for (const Estimate& estimate : replay(script.vehicle, script.drive(40), site).estimates)
            if (estimate.time > kStart + 16 * kSecond) VERIFY_BELOW(script.errorOf(estimate), 0.05);
    }

    void aVarianceOfZeroMeansUnknownAndIsMentionedOnce() {
        Script script;
        Log log = script.drive(10);
        forEach<ImuSample>(log, [](ImuSample& imu) {
            imu.tiltVariance = imu.angularVelocityVariance = imu.accelerationVariance = 0.0;
        });
        const test::Recording recording = replay(script.vehicle, log);
        VERIFY_BELOW(script.errorOf(recording.estimates.back()), 0.05);
        QCOMPARE(recording.told("states no noise"), 1);
    }

    void valuesThatAreNotFiniteAreCountedAndNeverReachTheState() {
        Script script;
        Log log = script.drive(10);
        forEach<ImuSample>(log, [](ImuSample& imu) {
            imu.orientation.reset();
            if (imu.time == kStart + 4 * kSecond) imu.orientation = Eigen::Quaterniond(0.0, 0.0, 0.0, 0.0);
            if (imu.time == kStart + 5 * kSecond) imu.angularVelocity->z() = std::nan("");
            if (imu.time == kStart + 6 * kSecond) imu.acceleration->x() = HUGE_VAL;
            if (imu.time == kStart + 7 * kSecond) imu.angularVelocityVariance = std::nan("");
        });
        forEach<WheelSample>(log, [](WheelSample& wheels) {
            wheels.left = wheels.time == kStart + 7 * kSecond ? std::nan("") : wheels.left;
        });
        const test::Recording recording = replay(script.vehicle, log);
        VERIFY_BELOW(script.errorOf(recording.estimates.back()), 0.05);
        QCOMPARE(recording.health.sensors[0].invalid, 1U);
        QCOMPARE(recording.health.sensors[1].invalid, 3U);
    }

    void aClockStepIsReportedAndIsNotMotion() {
        for (const Time step : {300'000'000 * kSecond, -3600 * kSecond, -5 * kSecond}) {
            Script script;
            Log log = script.drive(20);
            for (Measurement& each : log)
                std::visit([&](auto& sample) { sample.time += sample.time > kStart + 10 * kSecond ? step : 0; }, each);
            const test::Recording recording = replay(script.vehicle, log);
            QCOMPARE(recording.told("clock-step"), 1);
            VERIFY_NEAR(recording.lastPlace().x(), script.truthAt(recording.estimates.back().time - step).x, 0.2);
        }
    }

    void oneWildStampIsDroppedAndIsNoClockStep() {
        Script script;
        Log log = script.drive(10);
        forEach<ImuSample>(log,
                           [](ImuSample& imu) { imu.time = imu.time == kStart + 6 * kSecond ? 2 * kStart : imu.time; });
        const test::Recording recording = replay(script.vehicle, log);
        QCOMPARE(recording.told("clock-step"), 0);
        QCOMPARE(recording.health.sensors[1].late, 1U);
        VERIFY_BELOW(script.errorOf(recording.estimates.back()), 0.05);
    }

    void lostDataWidensTheEllipseOverWhereTheVehicleWent() {
        Script script;
        Log log = script.drive(20);
        std::erase_if(
            log, [](const Measurement& each) { return std::abs(timeOf(each) - kStart - 12 * kSecond) < 2 * kSecond; });
        const Estimate last = replay(script.vehicle, log).estimates.back();
        VERIFY_BELOW(script.errorOf(last), ellipse95(last.covariance.topLeftCorner<2, 2>()).major);
    }

    void lateSamplesAreFusedAtTheirOwnStampsAndOlderOnesCounted() {
        Script script;
        const Log log = script.drive(10);
        const test::Recording punctual = replay(script.vehicle, log);
        const test::Recording late = replay(script.vehicle, delayed<WheelSample>(log, 150 * kMillisecond));
        QCOMPARE(late.estimates[80].T_map_body.matrix(), punctual.estimates[80].T_map_body.matrix());
        QCOMPARE(late.health.sensors[0].late, 0U);
        QVERIFY(replay(script.vehicle, delayed<WheelSample>(log, 700 * kMillisecond)).health.sensors[0].late > 150);
    }

    void aLateFixIsAppliedWhereTheVehicleWasAndCarriedForward() {
        const test::Scratch scratch;
        Script script;
        const Site site = script.withGnss(scratch);
        const Estimate last =
            replay(script.vehicle, delayed<GnssFix>(script.drive(30), 1500 * kMillisecond), site).estimates.back();
        VERIFY_BELOW(script.errorOf(last), 0.1);
        QCOMPARE(last.status, Status::Tracking);
    }

    void gnssThatJumpsIsRefusedWithNoTerrainToAsk() {
        const test::Scratch scratch;
        Script script;
        const Site site = script.withGnss(scratch);
        Log log = script.drive(50);
        forEach<GnssFix>(log,
                         [](GnssFix& fix) { fix.position.latitude += fix.time > kStart + 30 * kSecond ? 5e-4 : 0.0; });
        const Estimate last = replay(script.vehicle, log, site).estimates.back();
        VERIFY_BELOW(script.errorOf(last), 1.0);
        QCOMPARE(last.gnss, GnssVerdict::Rejected);
        QCOMPARE(last.status, Status::Coasting);
    }

    void aCompassBiasIsEstimatedOnTheGrid() {
        const test::Scratch scratch;
        Script script;
        const Site site = script.withGnss(scratch);
        script.vehicle.imus[0].heading = Heading::Absolute;
        const double error = radians(3.0) - script.crs->gridYawOfTrueEast(script.pose.position());
        Log log = script.drive(60);
        forEach<ImuSample>(
            log, [&](ImuSample& imu) { imu.orientation = Eigen::AngleAxisd(error, Vec3::UnitZ()) * *imu.orientation; });
        VERIFY_NEAR(degrees(replay(script.vehicle, log, site).estimates.back().yawBias), -3.0, 0.2);
    }

    void wheelsThatSpinOnTheSpotMoveNothingAndTheLocalPoseNeverJumps() {
        Script script;
        script.speed = [wheels = script.wheelSpeed](double seconds) {
            return wheels(seconds) * std::clamp(std::abs(seconds - 13.0) - 2.5, 0.0, 1.0);
        };
        const test::Recording recording = replay(script.vehicle, script.drive(22));
        VERIFY_BELOW(script.errorOf(recording.estimates.back()), 1.0);  // the wheels claim 12 m more
        QCOMPARE(recording.told("wheel-spin"), 1);
        for (std::size_t i = 1; i < recording.locals.size(); ++i)
            VERIFY_BELOW(
                (recording.locals[i].T_local_body.translation() - recording.locals[i - 1].T_local_body.translation())
                    .norm(),
                0.025);
    }

    void anAccelerometerThatDriftsDuringASpinDoesNotEndIt() {
        Script script;
        script.speed = [wheels = script.wheelSpeed](double seconds) {
            return wheels(seconds) * std::clamp(std::abs(seconds - 14.0) - 3.5, 0.1, 1.0);
        };
        Log log = script.drive(24);
        forEach<ImuSample>(log, [](ImuSample& imu) {
            if (std::abs(toSeconds(imu.time - kStart) - 14.0) < 3.5) imu.acceleration->x() += 0.25;
        });
        VERIFY_BELOW(script.errorOf(replay(script.vehicle, log).estimates.back()),
                     4.5);  // the drift alone adds up to 6 m
    }

    void aSensorThatStopsIsNamed() {
        Script script;
        Log log = script.drive(15);
        std::erase_if(log, [](const Measurement& each) {
            return std::holds_alternative<ImuSample>(each) && timeOf(each) > kStart + 8 * kSecond;
        });
        const test::Recording recording = replay(script.vehicle, log);
        QCOMPARE(recording.told("/imu has been silent"), 1);
        VERIFY_BELOW(script.errorOf(recording.estimates.back()), 0.2);
    }

    void withTheWheelsSilentTheSpeedDoesNotRunAway() {
        Script script;
        Log log = script.drive(60);
        forEach<ImuSample>(log, [](ImuSample& imu) { imu.acceleration->x() += 0.3; });
        std::erase_if(log, [](const Measurement& each) {
            return std::holds_alternative<WheelSample>(each) && timeOf(each) > kStart + 8 * kSecond;
        });
        VERIFY_BELOW(script.errorOf(replay(script.vehicle, log).estimates.back()), 5.0);  // 400 m if unbounded
    }

    void aSweepIsDeskewedByEachPointsOwnTime() {
        Script script;
        script.yawRate = [](double seconds) { return seconds > 4.0 ? 0.5 : 0.0; };
        script.vehicle.lidars.emplace_back().topic = "/points";
        Log log = script.drive(8);
        const Vec2 post(20.0, 5.0);
        Scan scan{kStart + 6 * kSecond, 0, std::vector<ScanPoint>(11)};
        for (std::size_t i = 0; i < scan.points.size(); ++i) {
            scan.points[i].timeOffset = 0.01F * static_cast<float>(i);
            scan.points[i].position.head<2>() = (script.truth[600 + i].inverse() * post).cast<float>();
        }
        log.insert(log.end() - 100, scan);
        const test::Recording recording = replay(script.vehicle, log);
        const std::vector<ScanPoint>& points = recording.scans.at(0).points;
        QCOMPARE(points.size(), 11U);
        for (const ScanPoint& point : points)
            VERIFY_BELOW((point.position - points[0].position).norm(), 0.03);  // 0.9 m if skewed
    }
};

CAIRN_TEST(SensorFaultsTest)
#include "sensor_faults_test.moc"
