#include "engine/io/tables/table.hpp"
#include "tests/engine/io/log_fixtures.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

std::string inUtf16(const std::string& text, bool bigEndian, bool marked) {
    std::string wide = !marked ? "" : bigEndian ? "\xfe\xff" : "\xff\xfe";
    for (const char character : text) wide += bigEndian ? std::string{'\0', character} : std::string{character, '\0'};
    return wide;
}

}  // namespace

class CsvLogTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;

    std::string errorIn(const std::string& text, const std::string& sensors = "wheels: {topic: log}") const {
        return test::errorOf([&] { test::Replay(scratch_.write("log.csv", text), test::vehicleWith(sensors)); });
    }

private Q_SLOTS:
    void aTableReadsTheSameHoweverItWasSaved() {
        const std::string clean = "time,left,right\n1750000000.25,1.5,-2\n1750000000.5,1234.5,4\n";
        const std::vector<std::string> forms{
            clean,
            "\xef\xbb\xbf" + clean,
            inUtf16(clean, false, true),
            inUtf16(clean, true, true),
            inUtf16(clean, false, false),
            "time,left,right\r1750000000.25,1.5,-2\r1750000000.5,1234.5,4",
            "Fahrt \xfc"
            "ber die Wiese;;\r\n;;\r\nTIME;Left;Right\r\n1750000000,25;1,5;-2\r\n\r\n1750000000,5;1.234,5;4\r\n;;\r\n",
            "sep=;\ntime;left;right\n1750000000,25;1,5;-2\n1750000000,5;1 234,5;4\n",
            "\"time\",\"left\",\"right\",\"note\"\n\"1750000000,25\",\"1,5\",-2,\"one, "
            "\"\"two\"\"\nthree\"\n\"1750000000,5\",\"1234,5\",4,\n",
            "Exported by logger 7\nRate,4\n\ntime\tleft\tright\ns\trad/s\trad/s\n1750000000.25\t1.5\t\xe2\x88\x92"
            "2\n1750000000.5\t1234.5\t+4\n",
            "# a comment\n# time left right\n  1750000000.25   1.5  -2\n# another\n1750000000.5 1.2345e3 4\n",
            "Timestamp,wheel left,wheel right\n1750000000250,1.5,-2\nTimestamp,wheel left,wheel "
            "right\n1750000000500,1234.5,4\n17500",
            "t,left,right\n1750000000250000,1.5,-2\n1750000000500000,1234.5,4\n",
            "%time,left,right\n1750000000250000000,1.5,-2\n1750000000500000000,1234.5,4\n",
            "time,left,right\n2025-06-15T15:06:40.25Z,1.5,-2\n2025-06-15 17:06:40.5+02:00,1234.5,4\n",
        };
        for (const std::string& form : forms) {
            const std::vector<WheelSample> wheels =
                test::Replay(scratch_.write("log.csv", form), test::vehicleWith("wheels: {topic: log}")).wheels;
            QVERIFY2(wheels.size() == 2 && wheels[0].time == 1'750'000'000'250'000'000 &&
                         wheels[1].time == 1'750'000'000'500'000'000,
                     form.c_str());
            QVERIFY2(
                wheels[0].left == 0.75 && wheels[0].right == -1.0 && wheels[1].left == 617.25 && wheels[1].right == 2.0,
                form.c_str());
        }
    }

    void linesSurviveTheEdgesOfBlocks() {
        std::string text;
        for (int i = 0; i < 30'000; ++i) text += std::to_string(i) + "\r\n";
        LineReader lines(scratch_.write("long.txt", inUtf16(text, false, true)));
        for (int i = 0; i < 30'000; ++i) QVERIFY(lines.next() == std::to_string(i));
        QVERIFY(!lines.next());
        QCOMPARE(readText(scratch_.write("legacy.txt",
                                         "\x80 Stra\xdf"
                                         "e")),
                 "€ Straße\n");
    }

    void timesAreExact() {
        QCOMPARE(parseTimeCount("1432235498.025043042", kSecond), 1432235498025043042);
        QCOMPARE(parseTimeCount("-1.5e3", kMillisecond), -1500 * kMillisecond);
        QVERIFY(!parseTimeCount("1e30", kSecond) && !parseTimeCount("nan", 1) && !parseIsoTime("2025-02-30T10:00") &&
                !parseIsoTime("01/02/2024 10:00"));
        QCOMPARE(formatSeconds(1432235498025043042), "1432235498.025043042");
        QCOMPARE(formatIsoTime(*parseIsoTime("2024-02-29T23:59:59.5-01:30")), "2024-03-01T01:29:59.500Z");
    }

    void columnsAndUnitsComeFromTheVehicleFileOrTheHeader() {
        const test::Replay replay(
            scratch_.write("log.csv",
                           "clock,FL,RL,R,Yaw rate (deg/s),acc_z [g],lat,lon,yaw\n"
                           "100,36,72,-18,90,1,,,1\n"
                           "110,,,,-90,1,48.5,9.25,1\n"),
            test::vehicleWith(
                "wheels: {columns: {time: clock, left: [fl, rl], right: -r}, units: {time: ms, wheels: km/h}},"
                "imus: [{columns: {time: 1, gyro_z: yaw_rate}, units: {time: ms}}],"
                "gnss: {columns: {time: clock}, units: {time: ms}, time_offset: 1}"));
        QVERIFY(replay.wheels.size() == 1 && replay.imu.size() == 2 && replay.fixes.size() == 1);
        VERIFY_NEAR(replay.wheels[0].left, 15.0, 1e-12);
        VERIFY_NEAR(replay.wheels[0].right, 5.0, 1e-12);
        VERIFY_NEAR(replay.imu[1].angularVelocity->z(), -kPi / 2.0, 1e-12);
        QCOMPARE(replay.imu[1].acceleration->z(), 9.80665);
        QVERIFY(!replay.imu[1].orientation);
        QCOMPARE(replay.fixes[0].time, 1110 * kMillisecond);
    }

    void whatCannotBeKnownIsAskedFor() {
        VERIFY_CONTAINS(errorIn("time,left,right\n1,2,3\n2,fast,3\n3,2,3\n"), "line 3: left is 'fast', not a number");
        VERIFY_CONTAINS(errorIn("time,left,right\n1,2.5,3\n2,\"1,234\",3\n"), "a decimal or a count of thousands");
        VERIFY_CONTAINS(errorIn("time,left,right\n1,2,3\n2,2,5,3,5\n3,2,3\n"), "has 5 cells");
        VERIFY_CONTAINS(errorIn("time,left,right\n01/02/2024 10:00,2,3\n"), "ISO 8601");
        VERIFY_CONTAINS(errorIn("time,left,right\n1.75E+09,2,3\n"), "a spreadsheet has rounded");
        VERIFY_CONTAINS(errorIn("time,port,starboard\n1,2,3\n"), "from: time, port, starboard");
        VERIFY_CONTAINS(errorIn("time,left,right\n1,2,3\n", "wheels: {columns: {lefft: left}}"), "did you mean 'left'");
        VERIFY_CONTAINS(errorIn("time,left (furlongs),right\n1,2,3\n"), "'furlongs' is not a known unit");
        VERIFY_CONTAINS(errorIn("time,left,right,acc_z,turn\n1,2,3,9.8,0\n", "imus: [{}]"), "no column for 'gyro_z'");
        VERIFY_CONTAINS(errorIn("left,right,time\n1,2,3\n#DIV/0!,2,4\n1,2,5\n"), "left is '#DIV/0!'");
        VERIFY_CONTAINS(errorIn(""), "holds no rows");

        std::string inMilliseconds = "time,left,right\n";
        std::string backwards = inMilliseconds;
        for (int row = 0; row < 20; ++row) {
            inMilliseconds += std::to_string(20 * row) + ",1,1\n";
            backwards += std::to_string(20 - row) + ",1,1\n";
        }
        VERIFY_CONTAINS(errorIn(inMilliseconds), "{time: ms}");
        VERIFY_CONTAINS(errorIn(backwards), "run backwards");
    }

    void aFolderOfTablesIsMergedByTime() {
        REQUIRE_SHARED_DATA();
        const test::Replay car(test::sharedPath("data/logs/drives/comma2k19_highway"),
                               test::vehicleWith("wheels: {topic: wheels, left: [front_left, rear_left], right: "
                                                 "[front_right, rear_right], units: {wheels: m/s}},"
                                                 "imus: [{rpy_deg: [180, 0, 0]}], gnss: {topic: gnss.csv}"));
        QVERIFY(car.imu.size() == 6256 && car.wheels.size() == 4974 && car.fixes.size() == 579);
        QVERIFY(std::ranges::is_sorted(car.times));
        double distance = 0.0;
        for (std::size_t i = 1; i < car.wheels.size(); ++i)
            distance += (car.wheels[i].left + car.wheels[i].right) / 2.0 *
                        toSeconds(car.wheels[i].time - car.wheels[i - 1].time);
        VERIFY_NEAR(distance, 1003.2, 1.0);
    }

    void realTablesGiveTheirRows() {
        REQUIRE_SHARED_DATA();
        const std::filesystem::path drives = test::sharedPath("data/logs/drives");
        const test::Replay warthog(drives / "drive_warthog_continuous/grass_b.csv",
                                   test::vehicleWith("wheels: {topic: any}, imus: [{}]"));
        QVERIFY(warthog.wheels.size() == 3896 && warthog.imu.size() == 3896 && !warthog.imu[0].orientation);

        const test::Replay sides(
            drives / "fomo_red_wheel_ppk",
            test::vehicleWith("wheels: {topic: 'velocity_left, velocity_right', left: value, right: value}"));
        QCOMPARE(sides.wheels.size(), 672U);
        QCOMPARE(sides.wheels[0].time, 1760456485757616000);
        QCOMPARE(test::Replay(drives / "fomo_red_wheel_ppk",
                              test::vehicleWith("wheels: {topic: odom, columns: {speed: tlx, yaw_rate: taz}}"))
                     .wheels.size(),
                 2210U);
        QCOMPARE(inspectLog(drives / "drive_warthog_continuous").messages, 8745U + 8288U + 3896U + 6053U);
    }
};

CAIRN_TEST(CsvLogTest)
#include "csv_log_test.moc"
