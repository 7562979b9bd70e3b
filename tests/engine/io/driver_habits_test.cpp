#include <fmt/format.h>

#include "engine/calibration/checks/log_check.hpp"
#include "engine/calibration/recorded_drive.hpp"
#include "engine/calibration/vehicle_discovery.hpp"
#include "engine/io/ros/measurement_decoder.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/motion/dead_reckoner.hpp"
#include "engine/sensors/measurement_queue.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/engine/io/log_fixtures.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
namespace fs = std::filesystem;

namespace {

constexpr Time kStart = 1'750'000'000 * kSecond;
constexpr Time kStep = 20 * kMillisecond;
constexpr int kSteps = 3000;
constexpr double kSpeed = 2.0;
const std::string kSensors =
    "wheels: {topic: /wheels, left: l, right: r}, imus: [{topic: /imu, xyz: [0, 0, 0]}], gnss: {topic: /fix}, "
    "lidars: [{topic: /points, xyz: [0, 0, 2]}]";

/// What the drivers are about to send at one moment of a weaving drive, for a test to spoil.
struct Moment {
    int step = 0;
    ImuSample imu;
    OdometryMessage odometry;
    JointState joints;
    GnssFix fix;
    Scan scan;
    bool asOdometry = false;
    std::function<void(Bytes&)> spoilImu;
    std::function<void(McapWriter&, Time)> addMessages;
};
using Spoil = std::function<void(Moment&)>;

Moment momentAt(int step, const Pose2& pose, double yawRate, double travelled) {
    Moment now;
    now.step = step;
    const Time time = kStart + step * kStep;
    const Pose3 T_world_body = poseFromXyzRpy({pose.x, pose.y, 0.0}, {0.0, 0.0, pose.yaw});
    now.imu = {time, 0, Eigen::Quaterniond(T_world_body.linear()), Vec3(0.0, 0.0, yawRate),
               Vec3(0.0, kSpeed * yawRate, 9.81)};
    now.odometry = {
        .time = time, .pose = T_world_body, .velocity = {kSpeed, 0.0, 0.0}, .angularVelocity = {0.0, 0.0, yawRate}};
    now.joints = {time,
                  {"l", "r"},
                  {20.0 + 2.0 * (travelled - pose.yaw), 20.0 + 2.0 * (travelled + pose.yaw)},
                  {2.0 * (kSpeed - yawRate), 2.0 * (kSpeed + yawRate)}};
    now.fix = {time, true, {pose.y / 110'574.0 + 0.01, pose.x / 111'319.0 + 9.0}, 0.0, 0.01 * Mat2::Identity()};
    now.scan.time = time;
    for (int i = 0; i < 100 && step % 25 == 0; ++i)
        now.scan.points.push_back({Vec3(6.0 * std::cos(i), 6.0 * std::sin(i), -2.0).cast<float>()});
    return now;
}

void writeDrive(const fs::path& path, const Spoil& spoil) {
    McapWriter writer(path, {.compress = false});
    Pose2 pose{0.0, 0.0, 0.3};
    for (int step = 0; step < kSteps; ++step) {
        const double yawRate = 0.25 * std::sin(step / 100.0);
        pose = pose * Pose2{kSpeed * toSeconds(kStep), 0.0, yawRate * toSeconds(kStep)};
        Moment now = momentAt(step, pose, yawRate, kSpeed * toSeconds(step * kStep));
        spoil(now);
        const Time arrival = kStart + step * kStep + 2 * kMillisecond;
        Bytes imu = encodeImu(now.imu, "imu");
        if (now.spoilImu) now.spoilImu(imu);
        writer.write({"/imu", kImuType, "cdr", arrival, imu});
        writer.write({"/wheels", now.asOdometry ? kOdometryType : kJointStateType, "cdr", arrival,
                      now.asOdometry ? encodeOdometry(now.odometry) : encodeJointState(now.joints)});
        if (now.addMessages) now.addMessages(writer, arrival + kMillisecond);
        if (step % 10 == 0) writer.write({"/fix", kNavSatFixType, "cdr", arrival, encodeNavSatFix(now.fix, "gnss")});
        if (step % 25 == 0) writer.write({"/points", kPointCloudType, "cdr", arrival, encodePointCloud(now.scan, "")});
    }
}

/// A differential drive turns by its nominal track.
Vehicle rover() {
    return test::vehicleWith(kSensors, "differential");
}

/// Where dead reckoning ends, behind the queue that the localiser has.
Vec3 endOf(const fs::path& log, const Vehicle& vehicle) {
    MeasurementQueue queue(200 * kMillisecond);
    DeadReckoner reckoner(vehicle);
    for (const auto source = openLog(log, vehicle); std::optional<Measurement> next = source->next();) {
        queue.push(std::move(*next));
        while (const std::optional<Measurement> due = queue.pop()) {
            if (const auto* imu = std::get_if<ImuSample>(&*due)) reckoner.add(*imu);
            if (const auto* wheels = std::get_if<WheelSample>(&*due)) reckoner.add(*wheels);
        }
    }
    return reckoner.estimate().value().T_local_body.translation();
}

void markEveryCovarianceAbsent(Bytes& imu) {
    constexpr std::size_t kCovariance = 9 * sizeof(double);
    constexpr std::size_t kField = kCovariance + 3 * sizeof(double);
    const double absent = -1.0;
    for (std::size_t field = 0; field < 3; ++field)
        std::memcpy(&imu[imu.size() - kCovariance - field * kField], &absent, sizeof absent);
}

void addZeroJoints(McapWriter& writer, Time time) {
    writer.write({"/wheels", kJointStateType, "cdr", time, encodeJointState({time, {"l", "r"}, {0.0, 0.0}, {}})});
}

void addSecondImu(McapWriter& writer, Time time) {
    writer.write({"/imu", kImuType, "cdr", time, encodeImu({time, 0, {}, Vec3(0.0, 0.0, 1.0), {}}, "other")});
}

struct Case {
    std::string finding;  // a part of the only finding
    Spoil spoil;
};

/// Cairn reads these rightly by itself.
std::vector<Case> habits() {
    return {{"/imu: its orientation stays put", [](Moment& m) { m.imu.orientation->setIdentity(); }},
            {"/imu: feels a gravity of 1.00", [](Moment& m) { *m.imu.acceleration /= 9.80665; }},
            {"covariance is -1", [](Moment& m) { m.spoilImu = markEveryCovarianceAbsent; }},
            {"/imu: its stamps are 37.00 s ahead", [](Moment& m) { m.imu.time += 37 * kSecond; }},
            {"/imu: its stamps are", [](Moment& m) { m.imu.time -= kStart - 90 * kSecond; }},
            {"/wheels: its stamps are", [](Moment& m) { m.joints.time -= kStart - 90 * kSecond; }},
            {"/points: its stamps are", [](Moment& m) { m.scan.time -= kStart - 90 * kSecond; }},
            {"/fix: its stamps are 18.00 s ahead", [](Moment& m) { m.fix.time += 18 * kSecond; }},
            {"/imu: has two publishers", [](Moment& m) { m.addMessages = addSecondImu; }},
            {"/imu: 3 of its 3000 samples",
             [](Moment& m) { m.imu.angularVelocity->x() = m.step % 1000 == 500 ? std::nan("") : 0.0; }},
            {"/wheels: a second publisher",
             [](Moment& m) {
                 m.joints.velocities.clear();
                 if (m.step % 5 == 0) m.addMessages = addZeroJoints;
             }},
            {"/wheels: its twist's speed stays zero",
             [](Moment& m) {
                 m.asOdometry = true;
                 m.odometry.velocity.setZero();
             }},
            {"/wheels: its twist fits its poses only in the odometry's frame", [](Moment& m) {
                 m.asOdometry = true;
                 m.odometry.velocity = m.odometry.pose.linear() * m.odometry.velocity;
             }}};
}

void turnOver(ImuSample& imu) {
    const Eigen::Quaterniond half(0.0, 1.0, 0.0, 0.0);
    imu = {imu.time, 0, *imu.orientation * half, half * *imu.angularVelocity, half * *imu.acceleration};
}

/// The vehicle file can mend these.
std::vector<Case> mistakes() {
    return {{"sensors.imus[0].rpy_deg: [180, 0, 0]", [](Moment& m) { turnOver(m.imu); }},
            {"convention: ned", [](Moment& m) { m.imu.orientation = enuFromNed(*m.imu.orientation); }},
            {"{gyro: deg/s}", [](Moment& m) { *m.imu.angularVelocity *= degrees(1.0); }},
            {"gyro_scale for its z axis", [](Moment& m) { *m.imu.angularVelocity *= -1.0; }},
            {"swap sensors.wheels.left",
             [](Moment& m) {
                 m.joints.names = {"r", "l"};
             }},
            {"{wheels: rpm}",
             [](Moment& m) {
                 for (double& velocity : m.joints.velocities) velocity *= 30.0 / kPi;
             }},
            {"/points: sees the ground above it", [](Moment& m) {
                 for (ScanPoint& point : m.scan.points) point.position.tail<2>() *= -1.0F;
             }}};
}

}  // namespace

class DriverHabitsTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;
    const fs::path log_ = scratch_ / "log.mcap";
    const fs::path vehicle_ = scratch_ / "vehicle.yaml";
    const fs::path mended_ = scratch_ / "mended.yaml";
    Vec3 end_;

    std::string findings(const fs::path& vehicle) const {
        std::string text;
        for (const InputFault& fault : checkLog({log_, vehicle, mended_}, {}).faults) text += fault.text() + '\n';
        return text;
    }

private Q_SLOTS:
    void initTestCase() {
        writeVehicle(vehicle_, rover());
        writeDrive(log_, [](Moment&) {});
        end_ = endOf(log_, rover());
        QVERIFY(end_.norm() > 100.0);
    }

    void aHealthyLogHasNoFindingWhateverTheRecordersClock() {
        for (const Time lead : {Time{0}, 37 * kSecond, 100 * kSecond - kStart})
            for (const bool asOdometry : {false, true}) {
                writeDrive(log_, [&](Moment& m) {
                    m.imu.time = m.joints.time = m.odometry.time = m.fix.time = m.scan.time += lead;
                    m.asOdometry = asOdometry;
                });
                QCOMPARE(findings(vehicle_), "");
                QCOMPARE(test::Replay(log_, rover()).imu.back().time, kStart + lead + (kSteps - 1) * kStep);
            }
        const SensorTraffic imu = checkLog({log_, vehicle_, {}}, {}).sensors.at(1);
        VERIFY_NEAR(imu.rate, 50.0, 0.01);
        VERIFY_NEAR(*imu.stampLead, 100.0 - toSeconds(kStart), 0.01);
    }

    void aDriversHabitIsNamedAndCostsNothing() {
        for (const auto& [finding, spoil] : habits()) {
            writeDrive(log_, spoil);
            const std::string found = findings(vehicle_);
            VERIFY_CONTAINS(found, finding);
            QVERIFY2(std::ranges::count(found, '\n') == (finding.starts_with("covariance") ? 2 : 1), found.c_str());
            const double error = (endOf(log_, rover()) - end_).head<2>().norm();
            QVERIFY2(error < 0.6, fmt::format("{}: {} m", finding, error).c_str());
            const test::Replay replay(log_, rover());
            VERIFY_NEAR(replay.imu.back().acceleration->z(), 9.81, 0.01);
            QVERIFY(std::ranges::all_of(replay.times.end() - 200, replay.times.end(), [](Time time) {
                return std::abs(time - kStart - kSteps * kStep) < 3 * kSecond;
            }));
        }
    }

    void aMistakeIsNamedAndTheMendedFileHasNone() {
        for (const auto& [finding, spoil] : mistakes()) {
            writeDrive(log_, spoil);
            VERIFY_CONTAINS(findings(vehicle_), finding);
            QCOMPARE(findings(mended_), "");
            VERIFY_BELOW((endOf(log_, readVehicle(mended_)) - end_).norm(), 0.1);
        }
    }

    void whatNoFileCanMendIsNamedWithItsTopic() {
        const std::vector<Case> faults{
            {"/fix: none of its 300 messages has a fix", [](Moment& m) { m.fix.valid = false; }},
            {"/imu: feels a gravity of only", [](Moment& m) { m.imu.acceleration->z() = 0.0; }},
            {"/imu: its gyro shows 0.0 %", [](Moment& m) { m.imu.angularVelocity->setZero(); }},
            {"/imu: its stamps are 0.60 s ahead", [](Moment& m) { m.imu.time += 600 * kMillisecond; }},
            {"/points: its first 10 scans hold no point", [](Moment& m) { m.scan.points.clear(); }},
            {"/wheels: their speed is 2.",
             [](Moment& m) {
                 m.fix.position = {0.4 * m.fix.position.latitude, 0.4 * m.fix.position.longitude};
             }},
            {"/wheels: the two sides turn opposite ways", [](Moment& m) { m.joints.velocities[0] *= -1.0; }}};
        for (const auto& [finding, spoil] : faults) {
            writeDrive(log_, spoil);
            VERIFY_CONTAINS(findings(vehicle_), finding);
        }
    }

    void frozenFixesAreNamedAndAreNoReference() {
        LatLon last;
        writeDrive(log_, [&](Moment& m) { last = m.fix.position = m.step <= 1000 ? m.fix.position : last; });
        VERIFY_CONTAINS(findings(vehicle_), "/fix: repeats one frozen position");
        QCOMPARE(recordDrive("", *openLog(log_, rover()), rover(), {}).reference.back().time, kStart + 1000 * kStep);
    }

    void aDriveOffItsSiteIsNamed() {
        writeDrive(log_, [](Moment&) {});
        const Crs crs = Crs::fromUserInput("EPSG:32632");
        for (const double latitude : {0.01, 47.0}) {
            const fs::path site = scratch_ / fmt::format("site-{}", latitude);
            SiteEditor::create(site, crs, Bounds::around(*crs.fromLatLon({latitude, 9.0}), 500.0)).commit();
            const std::string text = describe(checkLog({log_, vehicle_, {}, site}, {}));
            VERIFY_CONTAINS(text, latitude < 1.0 ? "No fault" : "/fix: 300 of its 300 fixes lie off the site");
        }
    }

    void aWildStampIsNotTakenForAnotherClock() {
        writeDrive(log_, [](Moment& m) { m.imu.time += m.step == 900 ? 37 * kSecond : 0; });
        const test::Replay replay(log_, rover());
        QCOMPARE(replay.imu.at(900).time, kStart + 900 * kStep + 37 * kSecond);
        QCOMPARE(replay.notes, "");
        VERIFY_BELOW((endOf(log_, rover()) - end_).norm(), 0.01);
    }

    void aStatusThatWasNeverSetIsJudgedByItsPosition() {
        for (const double latitude : {47.0, std::nan("")}) {
            Bytes bytes = encodeNavSatFix({kStart, true, {latitude, 9.0}, {}, Mat2::Zero()}, "gps");
            bytes.at(20) = 0xfe;
            QCOMPARE(decodeNavSatFix({"", kNavSatFixType, "cdr", 0, bytes}).valid, latitude == 47.0);
        }
    }

    void livoxsOwnMessageIsAScan() {
        CdrWriter out;
        out.header(kStart, "livox");
        out.write(static_cast<std::uint64_t>(kStart));
        out.length(3);
        out.append(Bytes(4));
        out.length(3);
        for (std::uint32_t i = 0; i < 3; ++i) {
            out.write(40'000'000 * i);
            for (const float axis : {1.0F, 2.0F, 3.0F}) out.write(axis * static_cast<float>(i));
            out.append(Bytes{77, 0, 1});
        }
        Bytes bytes = out.finish();
        MeasurementDecoder decoder(rover());
        const auto decoded = [&] { return decoder.decode({"/points", kLivoxTypes[0], "cdr", kStart, bytes}).value(); };
        const Scan scan = std::get<Scan>(decoded());
        QCOMPARE(scan.points.size(), 2U);  // the first had no return
        QVERIFY(scan.points[1].position == Eigen::Vector3f(2.0F, 4.0F, 6.0F) && scan.points[1].intensity == 77.0F);
        VERIFY_NEAR(scan.points[1].timeOffset, 0.08, 1e-6);
        while (!bytes.empty()) {
            bytes.pop_back();
            QVERIFY(std::holds_alternative<DataGap>(decoded()));
        }
    }

    void discoveryTakesTheReceiverAndADepthCameraAndNamesTheRest() {
        const auto topic = [](const char* name, std::string_view type, std::uint64_t count) {
            return LogTopic{{name, std::string(type), count}, name, {}};
        };
        const LogInfo log{"MCAP",
                          0,
                          0,
                          0,
                          {topic("/odom", kOdometryType, 9), topic("/cairn/navsat", kNavSatFixType, 99),
                           topic("/mavros/global_position/global", kNavSatFixType, 50),
                           topic("/mavros/global_position/raw/fix", kNavSatFixType, 9),
                           topic("/camera/depth/color/points", kPointCloudType, 9)},
                          {}};
        std::string notes;
        const Vehicle found =
            discoverVehicle(log, "", {{}, [&](const std::string& note) { notes += note; }, {}}).vehicle;
        QCOMPARE(found.gnss->topic, "/mavros/global_position/raw/fix");
        QCOMPARE(found.lidars.at(0).topic, "/camera/depth/color/points");
        VERIFY_CONTAINS(notes, "names them: /mavros/global_position/global");
    }

    void inARealBagOnlyTheTurnedImuIsFound() {
        REQUIRE_SHARED_DATA();
        const LogCheck check = checkLog({test::sharedPath("data/logs/drives/husky_parking_lot/test1.bag"), {}, {}}, {});
        QVERIFY2(check.faults.size() == 1, describe(check).c_str());
        VERIFY_CONTAINS(check.faults[0].text(), "sensors.imus[0].rpy_deg: [90, 0, 0]");
    }
};

CAIRN_TEST(DriverHabitsTest)
#include "driver_habits_test.moc"
