#include "engine/io/tracks/track_file.hpp"

#include <fmt/format.h>

#include "engine/io/text.hpp"
#include "engine/io/tracks/nmea.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

std::string sentence(const std::string& body) {
    return fmt::format("${}*{:02X}\r\n", body, nmeaChecksum(body));
}

std::string gga(const std::string& clock, const std::string& quality = "1") {
    return sentence("GPGGA," + clock + ",3330.0000,S,07015.0000,W," + quality + ",08,0.9,500.0,M,30.0,M,,");
}

LatLon firstPlace(const Track& track) {
    return *track.crs->toLatLon(track.points.front().position.head<2>());
}

}  // namespace

class TrackFileTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;

private Q_SLOTS:
    void nmeaGivesFixesWithHeightAndCovariance() {
        NmeaParser parser;
        QVERIFY(!parser.parse(sentence("GNGST,120000,1.0,2.0,1.0,0,3.0,4.0,5.0")));
        const GnssFix fix = parser.parse(gga("120000.50")).value();
        QVERIFY(fix.valid && fix.position.latitude == -33.5 && fix.position.longitude == -70.25 &&
                fix.ellipsoidalHeight == 530.0);
        QVERIFY(fix.covariance(0, 0) == 16.0 && fix.covariance(1, 1) == 9.0);
        QVERIFY(!parser.parse(gga("120001", "0"))->valid);
        std::string spoilt = gga("120002");
        spoilt[20] = '9';
        QVERIFY(!parser.parse(spoilt));
    }

    void nmeaIsDatedAcrossMidnightAndAmongBinary() {
        const std::string binary("\xb5\x62\x01\x07\0\0$\0", 8);
        const Track track = readTrack(
            scratch_.write("log.ubx", binary + gga("235958") + gga("235959") + binary + gga("000000") +
                                          sentence("GPRMC,000000,A,3330.0,S,07015.0,W,0,,010125,,") + gga("000001")));
        QCOMPARE(track.points.size(), 4U);
        QCOMPARE(formatIsoTime(track.points.front().time), "2024-12-31T23:59:58.000Z");
        QCOMPARE(formatIsoTime(track.points.back().time), "2025-01-01T00:00:01.000Z");
        QCOMPARE(track.crs->name(), "EPSG:32719");
    }

    void realReceiversFilesGiveTheirFixes() {
        REQUIRE_SHARED_DATA();
        const Track rtk = readTrack(test::sharedPath("data/logs/containers/nmea/rtk_static.nmea"));
        QCOMPARE(rtk.points.size(), 120U);
        VERIFY_NEAR(firstPlace(rtk).latitude, 48.773347777, 1e-9);
        const Track cold = readTrack(test::sharedPath("data/logs/containers/nmea/cold_start_multi_gnss.nmea"));
        QCOMPARE(cold.points.size(), 463U - 76U);
        VERIFY_NEAR(firstPlace(cold).longitude, -123.073322683, 1e-9);

        const Track car = readTrack(test::sharedPath("data/logs/containers/gpx/around-visnjan-with-car.gpx"));
        QCOMPARE(car.points.size(), 104U);
        VERIFY_NEAR(car.length(), 2736.0, 1.5);
        QCOMPARE(formatIsoTime(car.points.front().time), "2020-12-18T06:15:50.000Z");
        QCOMPARE(formatIsoTime(car.points.back().time), "2020-12-18T06:24:24.000Z");
    }

    void aRecordingGivesItsFixesOrTheTopicAskedFor() {
        REQUIRE_SHARED_DATA();
        const std::filesystem::path bag = test::sharedPath("data/logs/drives/husky_parking_lot/test1.bag");
        VERIFY_NEAR(readTrack(bag).length(), 395.2, 0.3);
        VERIFY_NEAR(readTrack(bag, {}, "/husky_velocity_controller/odom").length(), 358.8, 0.1);
        VERIFY_CONTAINS(test::errorOf([&] { readTrack(bag, {}, "/imu/data"); }),
                        "/fix, /husky_velocity_controller/odom");
    }

    void tumIsSortedAndInterpolatedButNotAcrossGaps() {
        const Track track = readTrack(scratch_.write(
            "a.txt",
            "# ground truth\n# timestamp tx ty tz qx qy qz qw\n2 4 0 0 0 0 1 0\n1 2 0 0 0 0 0 1\n9 5 0 0 0 0 0 1\n"));
        const TrackPoint middle = track.at(fromSeconds(1.5)).value();
        QCOMPARE(middle.position.x(), 3.0);
        VERIFY_NEAR(std::abs(rpyFromRotation(middle.orientation->toRotationMatrix()).z()), kPi / 2.0, 1e-9);
        QVERIFY(!track.at(5 * kSecond) && !track.at(0) && track.at(9 * kSecond));
        QVERIFY(!readTrack(scratch_.write("b.txt", "1 2 0 0 0 0 0 1\n2 4 0 0 0 0 0 1\n"))
                     .points[0]
                     .orientation);  // only a placeholder
    }

    void kittisCameraAxesBecomeAheadLeftUp() {
        const std::filesystem::path poses =
            scratch_.write("00.txt", "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 0.5 0 1 0 -0.1 0 0 1 3\n");
        QVERIFY(!readTrack(poses).timed);
        scratch_.write("times.txt", "0.000000e+00\n1.000000e-01\n");
        const Track track = readTrack(poses);
        QVERIFY(track.timed && track.points.at(1).time == 100 * kMillisecond);
        QVERIFY(track.points[1].position.isApprox(Vec3(3.0, -0.5, 0.1)));
    }

    void aYawWithNoUnitIsJudgedByTheDirectionOfTravel() {
        for (const std::string yaw : {"90", "7.8539816"}) {
            const Track track =
                readTrack(scratch_.write("a.csv", fmt::format("time,x,y,yaw\n1,0,0,{0}\n2,0,1,{0}\n", yaw)));
            VERIFY_NEAR(rpyFromRotation(track.points[1].orientation->toRotationMatrix()).z(), kPi / 2.0, 1e-6);
        }
    }

    void aTableThatIsNoTrackIsExplained() {
        VERIFY_CONTAINS(test::errorOf([&] { readTrack(scratch_.write("a.csv", "time,a,b\n1,2,3\n")); }),
                        "has no columns x and y");
        VERIFY_CONTAINS(test::errorOf([&] { readTrack(scratch_.write("a.csv", "time,lat,lon\n1,4812.5,912.25\n")); }),
                        "decimal degrees");
        VERIFY_CONTAINS(test::errorOf([&] { readTrack(scratch_.write("a.gpx", "<gpx><trk><trkseg>")); }),
                        "not valid XML");
    }
};

CAIRN_TEST(TrackFileTest)
#include "track_file_test.moc"
