#include "engine/base/random.hpp"
#include "engine/base/statistics.hpp"
#include "engine/calibration/speed_training.hpp"
#include "engine/calibration/stagewise.hpp"
#include "engine/motion/wheels/kinematics.hpp"
#include "engine/motion/wheels/speed_corrector.hpp"
#include "engine/sim/simulation.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

WheelGeometry geometryOf(Drive drive) {
    WheelGeometry wheels;
    wheels.drive = drive;
    wheels.track = 1.0;
    wheels.base = 2.0;
    return wheels;
}

double featureOf(const MotionWindow& window, const std::string& name) {
    const auto& names = motionFeatureNames();
    const std::array index{static_cast<std::size_t>(std::ranges::find(names, name) - names.begin())};
    return index[0] < names.size() ? window.features(index).front() : std::nan("");
}

SimulatedDrive simulated(std::uint64_t seed) {
    static const Country country = makeCountry({.size = 200.0, .imageCell = 1.0});
    return {country.world, {.length = 250.0, .seed = seed, .lidar = false, .gnss = false, .mishaps = false}};
}

RecordedDrive recorded(const SimulatedDrive& drive) {
    RecordedDrive record = recordDrive("drive", *drive.measurements(), drive.vehicle(), {});
    setReference(record, drive.truth());
    return record;
}

/// The root mean square error of the speed, as the local filter would get it.
double speedError(const SimulatedDrive& drive, SpeedCorrector corrector) {
    const Mat3 mount = drive.vehicle().imus.front().T_body_sensor.linear();
    double squares = 0.0;
    double count = 0.0;
    for (const auto source = drive.measurements(); const auto measurement = source->next();) {
        if (const auto* imu = std::get_if<ImuSample>(&*measurement)) {
            corrector.addImu(imu->time, mount * *imu->angularVelocity, mount * *imu->acceleration);
        } else if (const auto* wheels = std::get_if<WheelSample>(&*measurement)) {
            const Time step = 10 * kMillisecond;
            const Pose3 moved = drive.truthAt(wheels->time - step).inverse() * drive.truthAt(wheels->time + step);
            squares += square(corrector.factor(*wheels) * (wheels->left + wheels->right) / 2.0 -
                              moved.translation().x() / 0.02);
            ++count;
        }
    }
    return std::sqrt(squares / count);
}

}  // namespace

class AdaptiveOdometryTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void eachDriveTurnsInItsOwnWay() {
        VERIFY_NEAR(twistFromWheels(geometryOf(Drive::Differential), {0, 1.0, 2.0, {}}, {}).yawRate, 1.0, 1e-12);

        const BodyTwist steered = twistFromWheels(geometryOf(Drive::Ackermann), {0, 4.0, 4.0, kPi / 4.0}, {});
        VERIFY_NEAR(steered.yawRate, 2.0, 1e-12);
        VERIFY_NEAR(steered.left, 2.0, 1e-12);

        WheelGeometry skid = geometryOf(Drive::SkidSteer);
        skid.effectiveTrack = 2.0;
        skid.icrAhead = 0.2;
        skid.speedScale = 0.9;
        const BodyTwist skidding = twistFromWheels(skid, {0, 1.0, 2.0, {}}, {});
        VERIFY_NEAR(skidding.ahead, 1.35, 1e-12);
        VERIFY_NEAR(skidding.yawRate, 0.5, 1e-12);
        VERIFY_NEAR(skidding.left, -0.1, 1e-12);
    }

    void slipIsSharedAsThePaperSays() {
        WheelGeometry tracks = geometryOf(Drive::Tracked);
        tracks.effectiveTrack = 1.0;
        // Slip ratios of -0.4 and 0.2 are as the roots of 4 and 1, and leave tracks at 1.4 and 3.2 m/s.
        VERIFY_NEAR(twistFromWheels(tracks, {0, 1.0, 4.0, {}}, 1.8).ahead, 2.3, 1e-12);
        VERIFY_NEAR(twistFromWheels(tracks, {0, 0.0, 1.0, {}}, 0.6).ahead, 0.3, 1e-12);
        VERIFY_NEAR(twistFromWheels(tracks, {0, 0.0, 0.0, {}}, 0.6).ahead, 0.0, 1e-12);
    }

    void featuresDescribeKnownSignals() {
        MotionWindow window(1.0, 64);
        for (int i = 0; i < 64; ++i) {
            const double wave =
                9.0 + 2.0 * std::sin(2.0 * kPi * 5.0 * i / 64.0) + 0.5 * std::cos(2.0 * kPi * 11.0 * i / 64.0);
            window.addImu(i * kSecond / 64, {i < 32 ? 1.0 : -1.0, 0.0, 0.0}, {0.0, 0.0, wave});
        }
        window.addWheels({kSecond, 1.0, 2.0, {}});
        QVERIFY(window.ready());
        VERIFY_NEAR(featureOf(window, "accel_z.mean"), 9.0, 1e-9);
        VERIFY_NEAR(featureOf(window, "accel_z.harmonic_1_amplitude"), 2.0, 1e-9);
        VERIFY_NEAR(featureOf(window, "accel_z.harmonic_2_frequency"), 11.0, 0.0);
        VERIFY_NEAR(featureOf(window, "gyro_x.haar_0"), 1.0, 1e-9);
        VERIFY_NEAR(featureOf(window, "gyro_x.kurtosis"), 1.0, 1e-9);
        VERIFY_NEAR(featureOf(window, "gyro_x.crossings_mean_50"), 1.0, 0.0);
        VERIFY_NEAR(featureOf(window, "wheels.speed"), 1.5, 0.0);
        window.addWheels({3 * kSecond, 1.0, 2.0, {}});
        QVERIFY(!window.ready());
    }

    void stagewiseSelectionFindsTheColumnsThatMatter() {
        Random random(1);
        Eigen::MatrixXd design(200, 50);
        for (double& value : design.reshaped()) value = random.normal();
        design.col(0).setOnes();
        design.col(31) += design.col(7);
        const StagewiseFit fit =
            fitStagewise(design, 0.5 * design.col(0) + 3.0 * design.col(7) - 0.5 * design.col(31), 3);
        QVERIFY(fit.columns == std::vector<Eigen::Index>({0, 7, 31}));
        VERIFY_BELOW((fit.coefficients.back() - Vec3(0.5, 3.0, -0.5)).norm(), 1e-9);
    }

    void slipIsLearnedFromVibrationAndHoldsOnANewDrive() {
        const SimulatedDrive unseen = simulated(4);
        const SpeedTraining training = learnSpeedModel(
            unseen.vehicle(), {recorded(simulated(1)), recorded(simulated(2)), recorded(simulated(3))}, {});
        VERIFY_BELOW(training.adaptiveError, 0.5 * training.constantError);

        SpeedModel constant;
        constant.constant = training.constant;
        const double constantError = speedError(unseen, SpeedCorrector(constant.toJson()));
        VERIFY_BELOW(constantError, speedError(unseen, SpeedCorrector("")));
        VERIFY_BELOW(speedError(unseen, SpeedCorrector(training.model)), 0.6 * constantError);
    }

    void anImuThatTellsNothingLeavesTheConstant() {
        const SimulatedDrive drive = simulated(1);
        RecordedDrive record = recorded(drive);
        Random random(2);
        for (WheelSample& sample : record.wheels) {
            const Pose3 moved =
                drive.truthAt(sample.time - kSecond / 50).inverse() * drive.truthAt(sample.time + kSecond / 50);
            sample.left = sample.right = moved.translation().x() / 0.04 / 0.8 * (1.0 + random.normal(0.005));
        }
        for (ReferencePoint& point : record.reference) point.position.x() += random.normal(0.05);
        const SpeedTraining training = learnSpeedModel(drive.vehicle(), {record}, {});
        QVERIFY2(training.features.empty(), training.summary.c_str());
        VERIFY_NEAR(SpeedCorrector(training.model).factor({}), 0.8, 0.005);
    }

    void aModelFollowsANewSpeedScaleAndIsCheckedOnLoading() {
        SpeedModel model;
        model.constant = 0.9;
        Vehicle vehicle;
        vehicle.speedModel = model.toJson();
        vehicle.wheels.speedScale = 0.9;
        VERIFY_NEAR(SpeedCorrector(vehicle).factor({}), 1.0, 1e-12);
        VERIFY_CONTAINS(test::errorOf([] { SpeedCorrector(R"({"version": 2})").factor({}); }), "newer");
        VERIFY_CONTAINS(test::errorOf([] { SpeedCorrector(R"({"version": 1, "terms")").factor({}); }), "damaged");
    }
};

CAIRN_TEST(AdaptiveOdometryTest)
#include "adaptive_odometry_test.moc"
