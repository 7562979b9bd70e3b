#include <fmt/format.h>

#include "engine/eval/evaluate.hpp"
#include "engine/io/text.hpp"
#include "engine/io/tracks/nmea.hpp"
#include "tests/engine/io/log_fixtures.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

constexpr Time kStart = 1'750'000'000 * kSecond;

/// A minute at 5 Hz round a circle of 50 m. `row` is given the seconds, the place and the yaw.
std::string circle(const std::string& header, const std::function<std::string(double, const Vec2&, double)>& row) {
    std::string text = header + '\n';
    for (int i = 0; i < 300; ++i) {
        const double angle = 0.01 * i;
        text +=
            row(1.75e9 + i / 5.0, Vec2(500.0 + 50.0 * std::sin(angle), 50.0 * (1.0 - std::cos(angle))), angle) + '\n';
    }
    return text;
}

std::string plainRow(double seconds, const Vec2& place, double) {
    return fmt::format("{:.1f},{},{}", seconds, place.x(), place.y());
}

}  // namespace

class ReferencesTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;
    std::string notes_;
    const Progress progress_{{}, [this](const std::string& note) { notes_ += note; }, {}};

    double worstErrorAgainst(const std::string& truth) {
        notes_.clear();
        const TrackPair tracks = readTrackPair(scratch_.write("estimate.csv", circle("time,x,y", plainRow)),
                                               scratch_.write("truth.csv", truth), {}, "", progress_);
        return evaluate(tracks.estimate, tracks.truth).ate.max;
    }

private Q_SLOTS:
    void rtklibsLayoutsGiveOnePlaceAndTime() {
        const std::string rest = " 1 14 0.03 0.04 0.09 0.01 0 0 0.2 25\n";
        const std::vector<std::string> forms{
            "%  UTC  latitude(deg) longitude(deg) height(m) Q\n2025/06/15 15:06:40.000 -0.5 90 100",
            "% program : x\r\n%  GPST  latitude(deg) longitude(deg)\r\n2025/06/15 15:06:58.000 -0.5 90 100",
            "%  JST ,latitude(deg),longitude(deg)\n2025/06/16 00:06:40.000,-0.5,90,100,",
            "%  GPST  latitude(d'\") longitude(d'\")\n2371 54418.000 -0 30 00.0 90 00 00.0 100",
            "%  GPST  x-ecef(m) y-ecef(m) z-ecef(m)\n2371 54418.000 0.0 6377995.7618 -55287.3229"};
        for (const std::string& form : forms) {
            const Track track = readTrack(scratch_.write("a.pos", form + rest + "2371 54419 1 1 1 0 0 0 0 0\n2371 5"));
            const LatLon place = *track.crs->toLatLon(track.points.at(0).position.head<2>());
            QCOMPARE(track.points[0].time, kStart);
            VERIFY_NEAR(place.latitude, -0.5, 1e-7);
            VERIFY_NEAR(place.longitude, 90.0, 1e-7);
            VERIFY_NEAR(track.points[0].position.z(), 100.0, 0.01);
        }
        const Track track = readTrack(scratch_.write("a.pos", forms[0] + rest + "2371 54419 1 1 1 0 0\n"));
        QCOMPARE(track.points.size(), 1U);
        VERIFY_NEAR((*track.points[0].covariance)(0, 0), 0.04 * 0.04, 1e-5);
        VERIFY_CONTAINS(test::errorOf([&] { readTrack(scratch_.write("a.pos", forms[0] + rest + "x\n" + "y\n")); }),
                        "line 3");
    }

    void anotherTimeScaleOrZoneIsUndoneButALagIsAnError() {
        const auto ahead = [](double lead) {
            return circle("gps_time,x,y",
                          [lead](double t, const Vec2& at, double) { return plainRow(t + lead, at, 0.0); });
        };
        for (const double lead : {18.0, 37.0, -7200.0, 19'800.0}) {
            VERIFY_BELOW(worstErrorAgainst(ahead(lead)), 1e-6);
            VERIFY_CONTAINS(notes_, fmt::format("{} s", std::abs(lead)));
        }
        VERIFY_NEAR(worstErrorAgainst(ahead(2.0)), 5.0, 0.01);
        QCOMPARE(notes_, "");
        VERIFY_BELOW(worstErrorAgainst(circle("time,y,x", plainRow)), 1e-6);
        VERIFY_CONTAINS(notes_, "x as north");
    }

    void timesWithoutDecimalsAreSpreadInATrackAndRefusedInALog() {
        const auto cut = [](double t, const Vec2& at, double) { return plainRow(std::floor(t), at, 0.0); };
        VERIFY_BELOW(worstErrorAgainst(circle("time,x,y", cut)), 1e-6);
        VERIFY_CONTAINS(notes_, "rounded to whole seconds");
        const auto log = scratch_.write("log.csv", circle("time,left,right", cut));
        VERIFY_CONTAINS(test::errorOf([&] { test::Replay(log, test::vehicleWith("wheels: {topic: log}")); }),
                        "rounded to whole seconds");
    }

    void aCompassHeadingIsToldFromAYaw() {
        for (const char* name : {"yaw", "heading", "yaw (deg)"})
            for (const bool compass : {false, true}) {
                const auto row = [&](double t, const Vec2& at, double yaw) {
                    return fmt::format("{},{}", plainRow(t, at, yaw), compass ? headingFromYaw(yaw) : degrees(yaw));
                };
                const Track track = readTrack(scratch_.write("a.csv", circle(fmt::format("time,x,y,{}", name), row)));
                const std::optional<Eigen::Quaterniond>& read = track.points.at(200).orientation;
                QCOMPARE(read.has_value(), compass || name[0] == 'y');
                if (read) VERIFY_NEAR(rpyFromRotation(read->toRotationMatrix()).z(), 2.0, 1e-6);
            }
    }

    void rowsWithoutAFixAreNoPositions() {
        const std::vector<std::array<const char*, 3>> columns{{"field.status.status", "0", "-1"},
                                                              {"fix_quality", "4", "6"},
                                                              {"fix_type", "3", "1"},
                                                              {"status", "A", "V"}};
        for (const auto& [name, good, bad] : columns) {
            const auto file = scratch_.write(
                "a.csv", fmt::format("time,lat,lon,left,right,{}\n1,47,9,0,0,{}\n2,48,9,0,0,{}\n", name, good, bad));
            QCOMPARE(readTrack(file).points.size(), 1U);
            const test::Replay log(file, test::vehicleWith("gnss: {}"));
            QVERIFY(log.fixes.at(0).valid && !log.fixes.at(1).valid);
        }
        for (int quality = 0; quality <= 9; ++quality) {
            const std::string body = fmt::format("GPGGA,120000,3330.0,S,07015.0,W,{},08,0.9,500.0,M,,M,,", quality);
            QCOMPARE(NmeaParser().parse(fmt::format("${}*{:02X}", body, nmeaChecksum(body)))->valid,
                     (quality >= 1 && quality <= 5) || quality == 9);
        }
    }
};

CAIRN_TEST(ReferencesTest)
#include "references_test.moc"
