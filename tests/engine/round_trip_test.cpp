#include "engine/base/random.hpp"
#include "engine/eval/export.hpp"
#include "engine/io/cloud/cloud_writer.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/text.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/run/results.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

/// Random values come back from each writer and its reader as they went in, to the precision of the format.
class RoundTripTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;
    Random random_{1};

    Vec3 vector(double size) {
        return Vec3::NullaryExpr([&] { return random_.uniform(-size, size); });
    }
    Pose3 pose(double size) { return poseFromXyzRpy(vector(size), vector(kPi)); }
    Time stamp() { return kSecond + static_cast<Time>(random_.bits() % (2'000'000'000 * kSecond)); }

    /// Of the characters that mean something to YAML, between two letters.
    std::string name() {
        const std::vector<std::string> pieces{":", " ", "#", "\"", "'",  "\\", "&", "*",
                                              "{", "]", "ü", "-",  "\n", "%",  "1"};
        std::string text = "a";
        for (int i = 0; i < 6; ++i) text += pieces[random_.bits() % pieces.size()];
        return text + "z";
    }

private Q_SLOTS:
    void init() { random_ = Random(1); }

    void times() {
        for (int trial = 0; trial < 5000; ++trial) {
            const Time time = stamp();
            QCOMPARE(parseTimeCount(formatSeconds(time), kSecond), time);
            QCOMPARE(parseIsoTime(formatIsoTime(time)), time - time % kMillisecond);
        }
    }

    void anglesAndPoses() {
        for (int trial = 0; trial < 2000; ++trial) {
            const Pose3 turned = pose(1e6);
            VERIFY_BELOW((rotationFromRpy(rpyFromRotation(turned.linear())) - turned.linear()).norm(), 1e-9);
            const Pose2 flat = planar(turned);
            VERIFY_BELOW(std::abs(wrapAngle(yawFromHeading(headingFromYaw(flat.yaw)) - flat.yaw)), 1e-12);
            VERIFY_BELOW((flat * flat.inverse()).position().norm(), 1e-8);
        }
    }

    void messagesInMcap() {
        for (int trial = 0; trial < 20; ++trial) {
            std::vector<ImuSample> sent(random_.bits() % 200);
            McapWriter writer(scratch_ / "log", {.compress = trial % 2 == 0, .chunkBytes = 1 + random_.bits() % 9000});
            for (ImuSample& sample : sent) {
                sample = {stamp(), 0, Eigen::Quaterniond(pose(1.0).linear()), vector(9.0), vector(99.0)};
                writer.write(
                    {"/imu", kImuType, "cdr", sample.time, encodeImu(sample, name().substr(random_.bits() % 8))});
            }
            writer.close();
            const auto reader = openMessages(scratch_ / "log");
            for (const ImuSample& sample : sent) {
                const ImuSample read = decodeImu(reader->next().value());
                QVERIFY(read.time == sample.time && read.orientation == sample.orientation &&
                        read.angularVelocity == sample.angularVelocity && read.acceleration == sample.acceleration);
            }
            QVERIFY(!reader->next() && reader->gaps().empty());
        }
    }

    void results() {
        for (int trial = 0; trial < 300; ++trial) {
            Estimate sent;
            sent.time = stamp();
            sent.T_map_body = pose(1e7);
            sent.reason = name();
            const Mat3 root = pose(1.0).linear() * (vector(2.0).array().exp()).matrix().asDiagonal();
            sent.covariance = root * root.transpose();
            const auto read = decodeResult<Estimate>(encodeResult(sent));
            QVERIFY(read.time == sent.time && read.reason == sent.reason);
            VERIFY_BELOW((read.T_map_body.matrix() - sent.T_map_body.matrix()).norm(), 1e-12);
            QVERIFY(read.covariance.isApprox(sent.covariance, 1e-6) && read.covariance.determinant() > 0.0);
        }
    }

    void vehicleFiles() {
        for (int trial = 0; trial < 100; ++trial) {
            Vehicle sent;
            sent.name = name();
            sent.wheels.radius = random_.uniform(0.01, 2.0);
            sent.wheels.track = 1.0;
            sent.wheelSensor.left = {name(), name()};
            ImuSensor& imu = sent.imus.emplace_back();
            imu.topic = name();
            imu.T_body_sensor = pose(5.0);
            const Vehicle read = parseVehicle(formatVehicle(sent), "vehicle");
            QVERIFY(read.name == sent.name && read.wheelSensor.left == sent.wheelSensor.left &&
                    read.imus.at(0).topic == imu.topic);
            VERIFY_NEAR(read.wheels.radius, sent.wheels.radius, 1e-11);
            VERIFY_BELOW((read.imus[0].T_body_sensor.matrix() - imu.T_body_sensor.matrix()).norm(), 1e-9);
        }
    }

    void tracks() {
        for (int trial = 0; trial < 8; ++trial) {
            const LatLon place{random_.uniform(-79.0, 83.0), random_.uniform(-180.0, 180.0)};
            Track sent{.crs = Crs::utmAt(place)};
            const Vec2 middle = sent.crs->fromLatLon(place).value();
            for (Time time = stamp() / kSecond * kSecond; sent.points.size() < 30; time += 50 * kMillisecond)
                sent.points.push_back(
                    {time, Vec3(middle.x(), middle.y(), 0.0) + vector(900.0), Eigen::Quaterniond(pose(1.0).linear())});
            for (const std::string file : {"track.csv", "track.tum", "track.gpx"}) {
                exportTrack(sent, scratch_ / file);
                const Track read = readTrack(scratch_ / file, sent.crs);
                QCOMPARE(read.points.size(), sent.points.size());
                for (std::size_t i = 0; i < sent.points.size(); ++i) {
                    QCOMPARE(read.points[i].time, sent.points[i].time);
                    VERIFY_BELOW((read.points[i].position - sent.points[i].position).norm(), 1e-4);
                    if (file != "track.gpx")
                        VERIFY_BELOW(read.points[i].orientation->angularDistance(*sent.points[i].orientation), 1e-6);
                }
            }
        }
    }

    void clouds() {
        for (int trial = 0; trial < 10; ++trial) {
            const Vec3 middle = vector(1e7);
            std::vector<CloudPoint> sent(1 + random_.bits() % 300);
            for (CloudPoint& point : sent) point.position = middle + vector(5000.0);
            const auto writer = (trial % 2 == 0 ? CloudWriter::las : CloudWriter::ply)(scratch_ / "cloud", "");
            writer->write(sent);
            writer->commit();
            const std::vector<CloudPoint> read = readCloud(scratch_ / "cloud");
            QCOMPARE(read.size(), sent.size());
            for (std::size_t i = 0; i < sent.size(); ++i)
                VERIFY_BELOW((read[i].position - sent[i].position).norm(), 1e-3);
        }
    }
};

CAIRN_TEST(RoundTripTest)
#include "round_trip_test.moc"
