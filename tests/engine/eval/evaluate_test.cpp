#include "engine/eval/evaluate.hpp"

#include <gdal_priv.h>
#include <ogrsf_frmts.h>

#include <nlohmann/json.hpp>

#include "engine/base/files.hpp"
#include "engine/eval/export.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

constexpr Time kStart = 1'750'000'000 * kSecond;

Track sampled(double rate, double from, double to, const std::function<Vec3(double)>& placeAt) {
    Track track;
    for (int step = 0; from + step / rate <= to; ++step)
        track.points.push_back({kStart + fromSeconds(from + step / rate), placeAt(from + step / rate)});
    return track;
}

/// North at 2 m/s.
Vec3 road(double seconds) {
    return {597'600.0, 5'150'000.0 + 2.0 * seconds, 90.0};
}

Vec3 hill(double seconds) {
    return road(seconds) + Vec3(30.0 * std::sin(seconds / 9.0), 0.0, 8.0 * std::cos(seconds / 5.0));
}

nlohmann::json evalJson(std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), {"eval", "--json"});
    const test::Outcome outcome = test::runCairn(arguments);
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    return nlohmann::json::parse(outcome.out);
}

}  // namespace

class EvaluateTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;

private Q_SLOTS:
    void theHeadlineErrorIsUnalignedAndAFitIsLabelled() {
        exportTrack(sampled(20.0, 0.0, 100.0, road), scratch_ / "truth.tum");
        exportTrack(sampled(10.0, 0.0, 100.0, [](double t) -> Vec3 { return road(t) + Vec3(-3.0, 4.0, 50.0); }),
                    scratch_ / "estimate.csv");
        const nlohmann::json plain = evalJson({scratch_ / "estimate.csv", scratch_ / "truth.tum"});
        for (const char* figure : {"median", "mean", "rmse", "p95", "max", "final"})
            VERIFY_NEAR(plain["ate"][figure], 5.0, 1e-6);
        VERIFY_BELOW(plain["rpe"]["max"], 1e-6);
        QVERIFY(plain["alignment"] == "none" && plain["coverage_95"].is_null());
        VERIFY_CONTAINS(
            test::runCairn({"eval", scratch_ / "estimate.csv", scratch_ / "truth.tum", "--align", "2d"}).out,
            "after a rigid 2-D alignment");
        QCOMPARE(test::runCairn({"eval", scratch_ / "estimate.csv", scratch_ / "truth.tum", "--align", "4d"}).status,
                 2);
    }

    void standingStillEarnsNoSamples() {
        const auto stopping = [](double t) { return road(std::min(t, 20.0)); };
        const Evaluation result = evaluate(
            sampled(10.0, 0.03, 500.0,
                    [&](double t) -> Vec3 { return stopping(t) + (t < 21.0 ? 1.0 : 0.0) * Vec3(-3.0, 4.0, 0.0); }),
            sampled(20.0, 0.0, 500.0, stopping));
        VERIFY_NEAR(static_cast<double>(result.samples.size()), 40.0, 1.0);
        VERIFY_NEAR(result.ate.median, 5.0, 1e-6);
        VERIFY_NEAR(result.samples[9].along, 4.0, 1e-6);
        VERIFY_NEAR(result.samples[9].cross, 3.0, 1e-6);
    }

    void aGlitchOfTheTruthIsNotTravel() {
        Track truth = sampled(10.0, 0.0, 100.0, road);
        truth.points[502].position.x() += 1000.0;
        const Evaluation result = evaluate(sampled(10.0, 0.0, 100.0, road), truth);
        VERIFY_NEAR(result.truthDistance, 200.0, 1.0);
        VERIFY_BELOW(result.ate.p95, 1e-6);
    }

    void rigidFitsRecoverTheirTransformsButNoScale() {
        const Track truth = sampled(10.0, 0.0, 100.0, hill);
        const auto moved = [&](const Vec3& rpy, double scale) {
            return sampled(10.0, 0.0, 100.0,
                           [&](double t) -> Vec3 { return rotationFromRpy(rpy) * (scale * (hill(t) - hill(0.0))); });
        };
        VERIFY_BELOW(evaluate(moved({0.0, 0.0, 2.0}, 1.0), truth, Alignment::Planar).ate.max, 1e-6);
        VERIFY_BELOW(evaluate(moved({0.3, -0.4, 2.0}, 1.0), truth, Alignment::Spatial).ate.max, 1e-6);
        QVERIFY(evaluate(moved({0.3, -0.4, 2.0}, 1.0), truth, Alignment::Planar).ate.rmse > 1.0);
        QVERIFY(evaluate(moved(Vec3::Zero(), 1.1), truth, Alignment::Spatial).ate.rmse > 5.0);
        QCOMPARE(evaluate(moved(Vec3::Zero(), 1.0), truth, Alignment::Planar).samples.size(), truth.points.size());
    }

    void driftIsMeasuredByDistance() {
        const Evaluation result = evaluate(sampled(10.0, 0.0, 100.0, [](double t) { return road(1.02 * t); }),
                                           sampled(20.0, 0.0, 100.0, road));
        QCOMPARE(result.rpe.size(), 3U);
        for (const RelativeError& relative : result.rpe)
            VERIFY_NEAR(relative.error.mean, 0.02 * relative.distance, 0.005);
        VERIFY_NEAR(result.worst.front().error, 4.0, 0.03);
        QVERIFY(result.worst[0].travelled - result.worst[1].travelled >= 10.0);
    }

    void coverageFollowsTheShapeOfTheEllipse() {
        Track estimate = sampled(10.0, 0.0, 100.0, [](double t) -> Vec3 {
            return road(t) + (t < 75.0 ? Vec3(0.0, 4.0, 0.0) : Vec3(4.0, 0.0, 0.0));
        });
        for (TrackPoint& point : estimate.points) point.covariance = Vec2(1.0, 4.0).asDiagonal();
        VERIFY_NEAR(evaluate(estimate, sampled(20.0, 0.0, 100.0, road)).coverage95.value(), 0.75, 0.01);
    }

    void tracksOfDifferentTimesAreRefused() {
        VERIFY_CONTAINS(
            test::errorOf([] { evaluate(sampled(10.0, 0.0, 10.0, road), sampled(10.0, 20.0, 30.0, road)); }),
            "shares no time");
    }

    void theRunningMedianCountsMetres() {
        RunningAte ate;
        QVERIFY(std::isnan(ate.median()));
        for (int metre = 0; metre < 5; ++metre)
            for (int repeat = 0; repeat <= 100 * metre; ++repeat) ate.add(Vec2(metre, metre), Vec2(metre, 0.0));
        QCOMPARE(ate.median(), 2.0);
        QCOMPARE(ate.statistics().final, 4.0);
    }

    void theFomoFiguresAreReproduced() {
        REQUIRE_SHARED_DATA();
        const std::string folder = test::sharedPath("data/logs/drives/fomo_yellow_two_seasons/");
        const std::string autumn = "yellow_2024-11-21-14-26";
        const std::string winter = "yellow_2025-01-29-16-08";
        for (const auto& [map, drive, pairs, rmse] : {std::tuple{autumn, autumn, 3625, 4.757},
                                                      {winter, winter, 12818, 6.931},
                                                      {winter, autumn, 3069, 8.195},
                                                      {autumn, winter, 5688, 250.528}}) {
            const nlohmann::json result =
                evalJson({folder + map + "_" + drive + ".txt", folder + drive + "_gt.txt", "--align", "3d"});
            QCOMPARE(result["samples"].get<int>(), pairs);
            VERIFY_NEAR(result["ate"]["rmse"], rmse, 0.0005);
        }
        const std::string red = test::sharedPath("data/logs/drives/fomo_red_wheel_ppk/");
        VERIFY_NEAR(evalJson({red + "odom.csv", red + "gt.txt", "--align", "2d"})["ate"]["rmse"], 33.5, 0.05);
    }

    void exportsLoseNothingAndOpenInGdal() {
        Track track = sampled(1.0, 0.123, 20.0, hill);
        track.crs = Crs::fromUserInput("EPSG:32633");
        for (TrackPoint& point : track.points)
            point.status = point.time < kStart + 10 * kSecond ? "tracking" : "<lost & \"found\">";
        for (const std::string name : {"t.csv", "t.TUM", "t.gpx"}) {
            exportTrack(track, scratch_ / name);
            const Track back = readTrack(scratch_ / name, name == "t.gpx" ? track.crs : std::nullopt);
            QCOMPARE(back.points.back().time, track.points.back().time);
            VERIFY_NEAR((back.points.back().position - track.points.back().position).norm(), 0.0,
                        name == "t.gpx" ? 1e-4 : 0.0);
        }
        GDALAllRegister();
        for (const std::string name : {"t.kml", "t.geojson"}) {
            exportTrack(track, scratch_ / name);
            const GDALDatasetUniquePtr file(GDALDataset::Open((scratch_ / name).c_str(), GDAL_OF_VECTOR));
            QVERIFY(file && file->GetLayer(0)->GetFeatureCount() == 2);
            const OGRFeatureUniquePtr first(file->GetLayer(0)->GetNextFeature());
            const OGRLineString& line = *first->GetGeometryRef()->toLineString();
            VERIFY_BELOW(
                (*track.crs->fromLatLon({line.getY(0), line.getX(0)}) - track.points[0].position.head<2>()).norm(),
                1e-4);
        }
        track.crs.reset();
        VERIFY_CONTAINS(test::errorOf([&] { exportTrack(track, scratch_ / "local.gpx"); }), "no CRS on Earth");
        QVERIFY(!std::filesystem::exists(scratch_ / "local.gpx"));
    }
};

CAIRN_TEST(EvaluateTest)
#include "evaluate_test.moc"
