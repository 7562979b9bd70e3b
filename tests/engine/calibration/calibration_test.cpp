#include "engine/calibration/calibration.hpp"

#include "engine/base/files.hpp"
#include "engine/calibration/vehicle_discovery.hpp"
#include "engine/io/ros/measurement_decoder.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/sim/sensor_rig.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

const RigFaults kFaults;

const Country& country() {
    static const Country made = makeCountry({.size = 200.0, .imageCell = 1.0});
    return made;
}

const SimulatedDrive& survey() {
    static const SimulatedDrive drive(country().world, {.length = 500.0, .lidar = false});
    return drive;
}

RecordedDrive recorded(const SimulatedDrive& drive = survey()) {
    return recordDrive("survey", *drive.measurements(), drive.vehicle(), {});
}

Finding findingOf(const Calibration& calibration, const std::string& name) {
    const auto found = std::ranges::find(calibration.findings, name, &Finding::name);
    return found == calibration.findings.end() ? Finding{name, std::nan(""), 0.0, "", false} : *found;
}

double degreesBetween(const Pose3& one, const Pose3& other) {
    return degrees(Eigen::AngleAxisd(one.linear() * other.linear().transpose()).angle());
}

LogTopic topic(const std::string& name, const std::string& type, const std::vector<std::string>& fields = {}) {
    return {{name, type, 100}, "frame", fields};
}

}  // namespace

class CalibrationTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theSimulatedFaultsAreFoundWithinTheirUncertainty() {
        const Calibration calibration = calibrateVehicle(survey().vehicle(), {recorded()}, {});
        for (const auto& [name, truth, tolerance] : {std::tuple("/imu/data gyro bias x", kFaults.gyroBias.x(), 3e-4),
                                                     {"/imu/data gyro bias z", kFaults.gyroBias.z(), 3e-4},
                                                     {"effective track", kFaults.effectiveTrack, 0.02},
                                                     {"wheels time offset", 0.0, 0.02},
                                                     {"GNSS time offset", 0.0, 0.1}}) {
            const Finding finding = findingOf(calibration, name);
            QVERIFY2(finding.sigma < tolerance && std::abs(finding.value - truth) < 3.0 * finding.sigma,
                     (name + ("\n" + describe(calibration))).c_str());
        }
        double rolled = 0.0;
        for (const WheelSample& sample :
             recorded(SimulatedDrive(country().world, {.length = 500.0, .lidar = false, .mishaps = false})).wheels) {
            rolled += 0.04 * (sample.left + sample.right) / 2.0;
        }
        VERIFY_NEAR(calibration.vehicle.wheels.speedScale, survey().length() / rolled, 0.015);
        VERIFY_BELOW(
            degreesBetween(calibration.vehicle.imus[0].T_body_sensor, survey().vehicle().imus[0].T_body_sensor), 1e-9);
    }

    void aReferenceWithHeadingsRevealsTheGyrosScale() {
        RecordedDrive drive = recorded();
        setReference(drive, survey().truth());
        const Finding scale = findingOf(calibrateVehicle(survey().vehicle(), {drive}, {}), "/imu/data gyro scale z");
        VERIFY_BELOW(scale.sigma, 0.002);
        VERIFY_NEAR(scale.value, 1.0 / kFaults.gyroScale, 3.0 * scale.sigma);
    }

    void aSecondCalibrationKeepsWhatTheFirstFound() {
        const Vehicle first = calibrateVehicle(survey().vehicle(), {recorded()}, {}).vehicle;
        QCOMPARE(formatVehicle(calibrateVehicle(first, {recorded()}, {}).vehicle), formatVehicle(first));
    }

    void anImuInAnyAttitudeIsFound() {
        const Mat3 R_body_imu = survey().vehicle().imus[0].T_body_sensor.linear();
        for (const Vec3& rpy :
             {Vec3(180, 0, 0), Vec3(90, 0, -90), Vec3(0, -90, 0), Vec3(0, 0, 180), Vec3(180, 20, 45)}) {
            const Pose3 T_body_turned = poseFromXyzRpy(Vec3::Zero(), rpy * radians(1.0));
            const Mat3 R_turned_imu = T_body_turned.linear().transpose() * R_body_imu;
            RecordedDrive drive = recorded();
            drive.reference.clear();
            for (ImuSample& sample : drive.imus[0]) {
                sample.angularVelocity = R_turned_imu * *sample.angularVelocity;
                sample.acceleration = R_turned_imu * *sample.acceleration;
                sample.orientation.reset();
            }
            Vehicle vehicle = survey().vehicle();
            vehicle.imus[0].T_body_sensor = Pose3::Identity();
            const ImuSensor found = calibrateVehicle(vehicle, {drive}, {}).vehicle.imus[0];
            VERIFY_BELOW(degreesBetween(found.T_body_sensor, T_body_turned), 4.0);
            QVERIFY(found.gyroScale == Vec3::Ones());
        }
    }

    void wrongUnitsSignsConventionsAndClocksAreMended() {
        RecordedDrive drive = recorded();
        for (ImuSample& sample : drive.imus[0]) {
            *sample.angularVelocity *= -degrees(1.0);
            sample.orientation = enuFromNed(*sample.orientation);
        }
        for (WheelSample& sample : drive.wheels) sample.time += 230 * kMillisecond;
        for (ReferencePoint& point : drive.reference) point.time += 400 * kMillisecond;
        const Vehicle found = calibrateVehicle(survey().vehicle(), {drive}, {}).vehicle;
        for (const double scale : found.imus[0].gyroScale) VERIFY_NEAR(degrees(scale), -1.0, 0.01);
        QVERIFY(found.imus[0].convention == ImuConvention::Ned);
        VERIFY_NEAR(found.wheelSensor.timeOffset, -0.23, 0.02);
        VERIFY_NEAR(found.gnss->timeOffset, -0.4, 0.1);
    }

    void swappedWheelsAreNotBlamedOnTheGyro() {
        RecordedDrive drive = recorded();
        for (WheelSample& sample : drive.wheels) std::swap(sample.left, sample.right);
        const Vehicle found = calibrateVehicle(survey().vehicle(), {drive}, {}).vehicle;
        QCOMPARE(found.wheelSensor.left.front(), "right_wheel");
        QVERIFY(found.imus[0].gyroScale.z() > 0.0);
    }

    void withNoImuTheReferenceGivesTheEffectiveTrack() {
        Vehicle vehicle = survey().vehicle();
        vehicle.imus.clear();
        vehicle.wheels.track = 0.5;
        const Calibration calibration =
            calibrateVehicle(vehicle, {recordDrive("", *survey().measurements(), vehicle, {})}, {});
        VERIFY_NEAR(findingOf(calibration, "effective track").value, kFaults.effectiveTrack, 0.05);
    }

    void aStraightDriveSaysWhatItCouldNotReveal() {
        const Vec2 middle = country().world.bounds.centre();
        const World flat{country().world.crs, country().world.bounds, {}, {}, {}};
        const SimulatedDrive straight(flat,
                                      {.route = {middle, middle + Vec2(60.0, 0.0)}, .lidar = false, .gnss = false});
        Vehicle vehicle = straight.vehicle();
        vehicle.wheels.effectiveTrack = 1.6;
        const Calibration calibration = calibrateVehicle(vehicle, {recorded(straight)}, {});
        VERIFY_CONTAINS(describe(calibration), "effective track: drive a few circles");
        VERIFY_CONTAINS(describe(calibration), "speed scale: drive at least");
        QCOMPARE(calibration.vehicle.wheels.effectiveTrack, 1.6);
    }

    void aGyroBiasThatNoStandstillShowsIsNotTakenForARoll() {
        const Vec2 middle = country().world.bounds.centre();
        const World flat{country().world.crs, Bounds::around(middle, 500.0), {}, {}, {}};
        const SimulatedDrive fast(
            flat, {.route = {middle, middle + Vec2(480.0, 0.0)}, .speed = 10.0, .lidar = false, .mishaps = false});
        RecordedDrive drive = recorded(fast);
        std::erase_if(drive.wheels, [](const WheelSample& sample) { return sample.left < 1.0; });
        for (ImuSample& sample : drive.imus[0]) sample.angularVelocity->z() += 0.07;
        const ImuSensor found = calibrateVehicle(fast.vehicle(), {drive}, {}).vehicle.imus[0];
        VERIFY_NEAR(found.gyroBias.z(), 0.07 + kFaults.gyroBias.z(), 0.001);
        VERIFY_BELOW(degreesBetween(found.T_body_sensor, fast.vehicle().imus[0].T_body_sensor), 1e-9);
    }

    void aLoopRoundAHillIsNotTakenForARoll() {
        const Country hill = makeCountry({.size = 300.0});
        const SimulatedDrive loop(hill.world,
                                  {.route = {hill.circuit.rbegin(), hill.circuit.rend()}, .seed = 101, .lidar = false});
        const Finding roll =
            findingOf(calibrateVehicle(loop.vehicle(), {recorded(loop)}, {}), "/imu/data mount trim, roll");
        QVERIFY(roll.value > 3.0 && !roll.applied);

        // On even ground a real roll of that size is mended.
        const SimulatedDrive even({hill.world.crs, hill.world.bounds, nullptr, nullptr, nullptr},
                                  {.route = hill.circuit, .lidar = false});
        Vehicle askew = even.vehicle();
        askew.imus[0].T_body_sensor.prerotate(Eigen::AngleAxisd(radians(4.0), Vec3::UnitX()));
        const ImuSensor found = calibrateVehicle(askew, {recorded(even)}, {}).vehicle.imus[0];
        VERIFY_BELOW(degreesBetween(found.T_body_sensor, even.vehicle().imus[0].T_body_sensor), 0.6);
    }

    void aLogAloneGivesAVehicleFile() {
        const test::Scratch scratch;
        survey().save(scratch / "drive");
        const test::Outcome outcome =
            test::runCairn({"calibrate", scratch / "drive/log.mcap", "-o", scratch / "found.yaml"});
        QVERIFY2(outcome.status == 0, outcome.err.c_str());
        const Vehicle found = readVehicle(scratch / "found.yaml");
        VERIFY_NEAR(found.wheels.radius, 0.283, 0.008);
        VERIFY_NEAR(*found.wheels.effectiveTrack / found.wheels.radius, kFaults.effectiveTrack / 0.3, 0.1);
        VERIFY_BELOW(degreesBetween(found.imus[0].T_body_sensor, survey().vehicle().imus[0].T_body_sensor), 1.0);
        VERIFY_NEAR(degrees(found.imus[0].declination.value_or(0.0)), degrees(kFaults.compassBias), 1.0);

        const std::string truth = readFile(scratch / "drive/truth.csv");
        QCOMPARE(test::runCairn({"calibrate", scratch / "drive/log.mcap", "--truth", scratch / "drive/truth.csv", "-o",
                                 scratch / "drive/truth.csv"})
                     .status,
                 2);
        QVERIFY(readFile(scratch / "drive/truth.csv") == truth);
    }

    void topicsAreChosenByWhatTheyMeasure() {
        LogInfo log;
        log.topics = {topic("/cmd_vel", "geometry_msgs/msg/Twist"), topic("/imu/data_raw", "sensor_msgs/msg/Imu"),
                      topic("/imu/data", "sensor_msgs/msg/Imu")};
        VERIFY_CONTAINS(test::errorOf([&] { discoverVehicle(log, "drive.bag", {}); }), "drive.bag: no wheel speeds");

        log.topics.push_back(topic("/odometry/filtered", "nav_msgs/msg/Odometry"));
        log.topics.push_back(
            topic("/joint_states", "sensor_msgs/msg/JointState",
                  {"front_left_wheel", "rearLeftWheel", "wheel_fr", "wheel_rr", "left_steering", "left_arm"}));
        const Vehicle vehicle = discoverVehicle(log, "drive.bag", {}).vehicle;
        QCOMPARE(vehicle.wheelSensor.left, std::vector<std::string>{"rearLeftWheel"});
        QCOMPARE(vehicle.wheelSensor.right, std::vector<std::string>{"wheel_rr"});
        QVERIFY(vehicle.wheels.drive == Drive::Ackermann);
        QCOMPARE(vehicle.imus.size(), 1U);
        QCOMPARE(vehicle.imus[0].topic, "/imu/data");

        log.format = "CSV";
        log.topics = {topic("gnss.csv", "csv", {"time", "lat", "lon", "speed"}),
                      topic("wheels.csv", "csv", {"time", "cmd_left", "rear_left", "rear_right"})};
        QCOMPARE(discoverVehicle(log, "drive", {}).vehicle.wheelSensor.left, std::vector<std::string>{"rear_left"});
    }
};

CAIRN_TEST(CalibrationTest)
#include "calibration_test.moc"
