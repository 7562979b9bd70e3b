#include <fcntl.h>

#include <nlohmann/json.hpp>

#include "engine/base/descriptor.hpp"
#include "engine/geo/datum.hpp"
#include "engine/link/autopilot/port.hpp"
#include "engine/link/autopilot/receiver_messages.hpp"
#include "engine/link/inbox.hpp"
#include "engine/link/monitor/link_age.hpp"
#include "engine/link/monitor/outbox.hpp"
#include "engine/link/monitor/site_upload.hpp"
#include "engine/link/monitor/track_history.hpp"
#include "engine/link/ros/robot_odometry.hpp"
#include "engine/run/pipeline.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
using namespace std::chrono_literals;

namespace {

Vehicle plainVehicle() {
    Vehicle vehicle;
    vehicle.wheels.radius = vehicle.wheels.track = vehicle.wheels.base = 1.0;
    vehicle.wheelSensor.topic = "/wheels";
    return vehicle;
}

/// Straight ahead at 2 m/s, through the given hundredths of a second. Returns the last pose.
LiveEstimate driveThrough(LivePose& pose, int from, int to) {
    LiveEstimate last;
    for (int step = from; step <= to; ++step) {
        OdometryMessage wheels;
        wheels.time = 1000 * kSecond + 10 * kMillisecond * step;
        wheels.velocity.x() = 2.0;
        last = pose.add({"/wheels", kOdometryType, "cdr", 0, encodeOdometry(wheels)}).value();
    }
    return last;
}

}  // namespace

class OnboardPartsTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void thePoseGoesOnWhileTheLocaliserIsBusy() {
        LivePose pose(plainVehicle(), {});
        QVERIFY(driveThrough(pose, 0, 300).status == Status::Lost);
        Estimate estimate;
        estimate.time = 1002 * kSecond;
        estimate.T_map_body = poseFromXyzRpy({600'000.0, 5'000'000.0, 50.0}, {0.0, 0.0, kPi / 2.0});
        estimate.covariance = Vec3(1.0, 1.0, 0.01).asDiagonal();
        estimate.status = Status::Tracking;
        pose.anchor(estimate);

        const LiveEstimate soon = driveThrough(pose, 301, 400);
        VERIFY_BELOW((soon.T_map_body().translation() - Vec3(600'000.0, 5'000'004.0, 50.0)).norm(), 0.05);
        QVERIFY(soon.status == Status::Tracking && soon.covariance(0, 0) > soon.covariance(1, 1));
        const LiveEstimate later = driveThrough(pose, 401, 1500);
        QVERIFY(later.status == Status::Coasting && later.covariance(1, 1) > 2.0);

        estimate.status = Status::Lost;
        pose.anchor(estimate);
        QVERIFY(driveThrough(pose, 1501, 1501).status == Status::Lost);
    }

    void aStrayStampCostsTheLivePoseOnlyThatSample() {
        LivePose pose(plainVehicle(), {});
        driveThrough(pose, 0, 300);
        QVERIFY(!pose.add(
            {"/wheels", kOdometryType, "cdr", 0, encodeOdometry({.time = 5 * kSecond, .velocity = Vec3::UnitX()})}));
        Estimate estimate;
        estimate.time = 1002 * kSecond;
        estimate.status = Status::Tracking;
        pose.anchor(estimate);
        const LiveEstimate live = driveThrough(pose, 301, 400);
        QVERIFY(live.status == Status::Tracking);
        VERIFY_NEAR(live.T_map_body().translation().x(), 4.0, 0.05);
    }

    void mapToOdomJoinsTheRobotsOwnOdometryAtItsStamp() {
        RobotOdometry robot({});
        LiveEstimate live;
        live.status = Status::Tracking;
        live.T_map_local = poseFromXyzRpy({600'000.0, 5'000'000.0, 50.0}, {0.0, 0.0, 1.0});
        const auto driveTo = [&](int step) {
            live.time = kSecond + 10 * kMillisecond * step;
            live.local.T_local_body.translation().x() = 0.1 * step;
            return robot.mapToOdom(live);
        };
        const Pose3 T_odom_body = poseFromXyzRpy({7.0, -3.0, 0.0}, {0.0, 0.0, 2.0});
        const auto hear = [&](const char* parent) {
            robot.note({"/tf", kTfType, "cdr", 0,
                        encodeTransforms({{kSecond + 55 * kMillisecond, parent, "base_link", T_odom_body}})});
        };
        hear("mast");
        for (int step = 0; step < 10; ++step) QVERIFY(!driveTo(step) && !robot.exists());
        hear("odom");
        const FrameTransform found = driveTo(10).value();
        QCOMPARE(found.parent + found.child, "mapodom");
        VERIFY_BELOW(
            ((found.T_parent_child * T_odom_body).translation() - live.T_map_local * Vec3(0.55, 0.0, 0.0)).norm(),
            1e-6);
        QVERIFY(!driveTo(200));  // the other node has fallen silent
    }

    void aClickInTheNearFrameIsAPlaceOnTheMap() {
        CdrWriter click;
        click.header(kSecond, "map_near");
        for (const double value : {3.0, 4.0, 0.0, 0.0, 0.0, 0.0, 1.0}) click.write(value);
        const PoseClaim claim = decodeInitialPose({"/initialpose", kPoseStampedType, "cdr", 0, click.finish()},
                                                  {.nearOrigin = {600'000.0, 5'000'000.0}});
        QVERIFY(claim.T_map_body.position() == Vec2(600'003.0, 5'000'004.0));
    }

    void onlyAStalledUploadGivesWay() {
        const test::Scratch scratch;
        SiteUpload upload(scratch / "sites", 8);
        upload.add({8, 0, bytesOf("half")});
        QVERIFY(!upload.giveWayIfStalled(Clock::now()));
        QVERIFY(upload.giveWayIfStalled(Clock::now() + 11s) && !std::filesystem::exists(upload.path()));
        VERIFY_CONTAINS(test::errorOf([&] { upload.add({8, 4, bytesOf("half")}); }), "stalled");
    }

    void coastingHasTheQualityThatWasAskedFor() {
        GeoPose pose;
        pose.status = Status::Coasting;
        pose.heading = 359.999;
        VERIFY_CONTAINS(nmeaSentences(pose), ",E,6,05,");
        VERIFY_CONTAINS(nmeaSentences(pose, {1, true}), ",E,1,05,");
        VERIFY_CONTAINS(nmeaSentences(pose, {1, true}), "$GPHDT,0.00,T*");
        QCOMPARE(nmeaSentences(pose, {0, true}), nmeaSentences({}));
    }

    void underOverloadTheOldestScansGoAndAreCounted() {
        Inbox inbox({.bulkSeconds = 1e9, .bulkBytes = 2500});
        for (Time number = 0; number < 5; ++number) {
            inbox.push(Message::cdr("/points", kPointCloudType, number, Bytes(1000)));
            inbox.push(Message::cdr("/imu", kImuType, number, Bytes(300)));
        }
        std::string order;
        while (const std::optional<Message> message = inbox.pop(0ms))
            order += message->topic[1] + std::to_string(message->logTime);
        QCOMPARE(order, "i0i1i2p3i3p4i4");
        QCOMPARE(inbox.dropped().at("/points"), 3U);
    }

    void aScanThatHasWaitedTooLongIsDropped() {
        Inbox inbox({});
        Message stale = Message::cdr("/points", kPointCloudType, 0, Bytes(10));
        stale.arrival -= 2s;
        inbox.push(stale);
        QVERIFY(!inbox.pop(0ms));
    }

    void aBacklogLeavesAGapButLosesNoCommand() {
        Inbox inbox({.messages = 2});
        Message command = Message::cdr(kCommandTopic, kStringType, 0, {});
        command.onDone = [](const auto&) {};
        inbox.push(command);
        for (Time number = 1; number <= 3; ++number) inbox.push(Message::cdr("/imu", kImuType, number, {}));
        QVERIFY(inbox.pop(0ms)->topic == kGapTopic);
        QVERIFY(inbox.pop(0ms)->topic == kCommandTopic);
        QCOMPARE(inbox.pop(0ms)->logTime, 3);
    }

    void forASlowClientTheNewestDataWins() {
        const LinkChannel poses{"/poses", {}, 0ms};
        Outbox outbox;
        QVERIFY(outbox.subscribe(7, poses));
        for (std::uint8_t number = 1; number <= 100; ++number)
            outbox.publish(poses, {0, std::make_shared<const Bytes>(1, number)});
        QCOMPARE(outbox.next()->bytes.back(), 100);
        QVERIFY(!outbox.next());
    }

    void anEstimateThatWaitedInAQueueNeverLooksLive() {
        LinkAge age;
        age.onHeartbeat({500.0, 0.0, 0.0}, 10.0);
        age.onEstimate(10.1);
        VERIFY_NEAR(*age.at(10.2), 0.1, 1e-6);
        VERIFY_NEAR(*age.at(16.0), 5.9, 1e-6);
        age.onEstimate(16.0);
        VERIFY_NEAR(*age.at(16.0), 5.5, 0.01);
        age.onHeartbeat({500.5, 0.0, 0.0}, 16.0);
        age.onEstimate(16.0);
        VERIFY_NEAR(*age.at(16.0), 5.5, 0.01);
        age.onHeartbeat({506.5, 30.0, 0.0}, 16.5);
        VERIFY_NEAR(*age.at(17.0), 30.5, 0.01);
    }

    void theHistoryOfTenHoursIsThinnedButWhole() {
        TrackHistory history;
        Estimate estimate;
        for (estimate.time = kSecond; estimate.time <= 36'000 * kSecond; estimate.time += kSecond)
            history.add(estimate);
        const auto timesIn = [&](std::optional<TrackHistory::Query> query) {
            std::vector<Time> times;
            while (query) {
                const TrackHistory::Page page = TrackHistory::read(history.answer(TrackHistory::request(*query)));
                for (const Estimate& point : page.estimates) times.push_back(point.time / kSecond);
                query = page.next;
            }
            return times;
        };
        const std::vector<Time> all = timesIn({{-1, 40'000 * kSecond, 0}});
        QVERIFY(all.size() <= 1100 && all.front() == 1 && all.back() > 35'900);
        for (std::size_t i = 1; i < all.size(); ++i) QVERIFY(all[i] > all[i - 1] && all[i] - all[i - 1] < 120);
        QCOMPARE(timesIn({{35'800 * kSecond, 35'901 * kSecond, 0}}).size(), 100U);
    }

    void nmeaRoundsWholeMinutesInEveryHemisphere() {
        GeoPose pose;
        pose.utc = 1'750'000'000 * kSecond + 996 * kMillisecond;
        pose.status = Status::Tracking;
        pose.place = {-33.99999999999, -7.5};
        VERIFY_CONTAINS(nmeaSentences(pose), "$GPGGA,150640.99,3400.00000,S,00730.00000,W,1,12,1.0,0.00,M,,M,,*");
    }

    void headingsAndErrorsAreTurnedToTrueNorth() {
        const Crs crs = Crs::fromUserInput("EPSG:32633");
        const Vec2 place = *crs.fromLatLon({60.0, 17.9});
        const Vec2 north = (*crs.fromLatLon({60.0001, 17.9}) - place).normalized();
        LiveEstimate live;
        live.status = Status::Tracking;
        live.T_map_local = poseFromXyzRpy({place.x(), place.y(), 0.0}, {0.0, 0.0, std::atan2(north.y(), north.x())});
        live.local.velocity.x() = 10.0;
        live.covariance.topLeftCorner<2, 2>() = 9.0 * north * north.transpose();
        const GeoPose pose = geoPoseOf(live, crs);
        VERIFY_NEAR(std::remainder(pose.heading, 360.0), 0.0, 0.01);
        VERIFY_NEAR(pose.velocity.x(), 0.0, 0.01);
        VERIFY_NEAR(pose.covariance(0, 1), 0.0, 0.01);
        VERIFY_NEAR(pose.covariance(1, 1), 9.0, 0.01);
    }

    void theDatumsAccuracyIsAddedToAPlaceOnEarth() {
        const Vec2 place(400'000.0, 300'000.0);
        const Crs crs = tiedToEarth(Crs::fromUserInput("EPSG:27700"), place);
        LiveEstimate live;
        live.status = Status::Tracking;
        live.T_map_local = poseFromXyzRpy({place.x(), place.y(), 0.0}, Vec3::Zero());
        live.covariance.topLeftCorner<2, 2>() = 0.25 * Mat2::Identity();
        const double accuracy = DatumTie::in(crs.wkt()).value().shift.accuracy;
        QVERIFY(accuracy >= 1.0);
        VERIFY_NEAR(geoPoseOf(live, crs).horizontalSigma(), std::hypot(0.5, accuracy), 1e-6);
    }

    void aSerialPortCarriesBytesUnchangedBothWays() {
        const Descriptor far(::posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK));
        QVERIFY(far && ::grantpt(far.get()) == 0 && ::unlockpt(far.get()) == 0);
        const auto port = Port::open("serial:" + std::string(::ptsname(far.get())) + ":57600", Port::Direction::Out);
        const std::string sent = nmeaSentences({});
        port->write(bytesOf(sent));
        std::string heard(sent.size(), ' ');
        QVERIFY(QTest::qWaitFor(
            [&] { return heard == sent || (::read(far.get(), heard.data(), heard.size()) > 0 && heard == sent); },
            60'000));
        QCOMPARE(::write(far.get(), sent.data(), sent.size()), std::ssize(sent));
        QCOMPARE(port->read(60s), sent);
        for (int unread = 0; unread < 2000; ++unread) port->write(bytesOf(sent));  // it must not block
        VERIFY_CONTAINS(test::errorOf([] { Port::open("serial:/dev/null:1234", Port::Direction::In); }), "baud");
    }
};

CAIRN_TEST(OnboardPartsTest)
#include "onboard_parts_test.moc"
