#include "engine/run/run.hpp"

#include <fmt/format.h>

#include "engine/base/files.hpp"
#include "engine/run/run_writer.hpp"
#include "tests/engine/run/small_drive.hpp"

using namespace cairn;
namespace fs = std::filesystem;

namespace {

constexpr Time kStart = 1'750'000'000 * kSecond;

Estimate estimateAt(int tenths) {
    Estimate estimate;
    estimate.time = kStart + 100 * kMillisecond * tenths;
    estimate.T_map_body = poseFromXyzRpy({500'000.0 + 0.2 * tenths, 5'400'000.123456, 80.0}, {0.1, -0.2, 2.0});
    estimate.covariance << 4.0, 1.0, 0.25, 1.0, 3.0, -0.5, 0.25, -0.5, 0.125;
    estimate.status = Status::Tracking;
    estimate.reason = "confirmed";
    return estimate;
}

/// Each second has estimates, particles and a fix.
void writeSeconds(RunWriter& writer, int from, int to) {
    for (int second = from; second < to; ++second) {
        for (int tenth = 0; tenth < 10; ++tenth) writer.onEstimate(estimateAt(10 * second + tenth));
        writer.onParticles(
            {kStart + second * kSecond, {{1000.0 + second, 5'400'000.0, 1.0}, {0.0, 5'403'000.0, -3.1}}});
        Fix fix;
        fix.time = kStart + second * kSecond;
        fix.patch = {{0.0, 0.0, 2.0, 1.0}, 2, 1, {1, static_cast<std::uint8_t>(second)}};
        writer.onFix(fix);
        writer.flush();
    }
}

test::Outcome localize(const fs::path& output, std::vector<std::string> flags) {
    const test::SmallDrive& drive = test::SmallDrive::get();
    flags.insert(flags.begin(), {"localize", drive.site(), drive.log(), "--vehicle", drive.vehicle(), "-o", output});
    return test::runCairn(flags);
}

}  // namespace

class RunTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void whatIsWrittenIsFoundAgainByTime() {
        const test::Scratch scratch;
        RunWriter writer(scratch / "", {}, 4000);
        writeSeconds(writer, 0, 20);
        writer.onEvent({kStart + 20 * kSecond, Severity::Warning, EventKind::Gap, "a damaged chunk"});
        writeSeconds(writer, 25, 30);
        writer.finish();
        QVERIFY(segmentsOf(scratch / "", kResultsStem).size() > 2);

        const Run run = Run::open(scratch / "track.csv");
        QCOMPARE(run.estimates().size(), 250U);
        const Estimate& found = *run.estimateAt(kStart + 1250 * kMillisecond);
        VERIFY_BELOW((found.T_map_body.matrix() - estimateAt(12).T_map_body.matrix()).norm(), 1e-12);
        QVERIFY(found.covariance == estimateAt(12).covariance && found.reason == "confirmed");
        const Pose2 particle = run.particlesAt(kStart + 7500 * kMillisecond)->poses[0];
        VERIFY_NEAR(particle.x, 1007.0, 0.03);
        VERIFY_NEAR(particle.y, 5'400'000.0, 0.03);
        VERIFY_NEAR(particle.yaw, 1.0, 1e-4);
        QVERIFY(run.fixes()[9].patch.pixels.empty());
        QCOMPARE(run.fixWithEvidence(9).patch.pixels[1], 9);
        QCOMPARE(run.gaps().size(), 1U);
        QCOMPARE(run.gaps()[0].cause, "a damaged chunk");
        QCOMPARE(run.gaps()[0].end, kStart + 25 * kSecond);
    }

    void aRunThatWasCutShortOpensAndSaysHowMuchSurvived() {
        const test::Scratch scratch;
        fs::create_directory(scratch / "live");
        RunWriter writer(scratch / "live", {});
        writeSeconds(writer, 0, 10);
        fs::copy(scratch / "live", scratch / "cut");
        fs::resize_file(scratch / "cut/run.mcap", fs::file_size(scratch / "cut/run.mcap") - 400);

        std::string note;
        const Run run = Run::open(scratch / "cut", {{}, [&](const std::string& text) { note = text; }, {}});
        QCOMPARE(run.summary().totals.estimates, 90U);
        VERIFY_CONTAINS(note, "8.9 s of it survived");
    }

    void aNewerFormatIsRefused() {
        const test::Scratch scratch;
        scratch.write("summary.json", R"({"format": 2})");
        VERIFY_CONTAINS(test::errorOf([&] { Run::open(scratch / ""); }), "newer Cairn");
    }

    void everyTruncatedMessageIsRefused() {
        const Bytes whole = encodeResult(Health{kStart, {{"image", true, "", 0.5}}, {{"/imu", 7}}});
        QCOMPARE(decodeResult<Health>(whole).sensors.at(0).received, 7U);
        for (std::size_t size = 0; size < whole.size(); ++size)
            QVERIFY(!test::errorOf([&] { decodeResult<Health>(ByteView(whole).first(size)); }).empty());
    }

    void theRunningMedianCountsMetresNotSeconds() {
        ReferenceTracker tracker;
        for (int step = 0; step < 1000; ++step) {
            // It stands for most of the time, 9 m off, and is 2 m off while it drives.
            const double x = std::max(0.0, 0.5 * (step - 900));
            Estimate estimate;
            estimate.time = step * 100 * kMillisecond;
            estimate.T_map_body = poseFromXyzRpy({x, step < 900 ? 9.0 : 2.0, 0.0}, {0.0, 0.0, kPi / 2.0});
            tracker.addAntenna(estimate.time, {x, 1.5}, {1.5, 0.0, 1.0});
            QCOMPARE(tracker.pair(estimate).size(), 1U);
        }
        VERIFY_NEAR(*tracker.medianError(), 2.0, 0.01);
    }

    void theSameInputsGiveTheSameBytesOnAnyThreadCount() {
        const test::Scratch scratch;
        const Pose2 start = test::SmallDrive::get().start();
        const std::string flag = fmt::format("--start={},{},{}", start.x, start.y, headingFromYaw(start.yaw));
        for (const char* threads : {"1", "2"})
            QCOMPARE(localize(scratch / threads, {flag, "--no-gnss", "--threads", threads}).status, 0);
        for (const std::string file : {"track.csv", "run.mcap", "summary.json"})
            QVERIFY(readFile(scratch / ("1/" + file)) == readFile(scratch / ("2/" + file)));

        const Run run = Run::open(scratch / "1");
        QVERIFY(run.summary().reference == ReferenceKind::Gnss && !run.reference().empty());
        QCOMPARE(run.summary().siteChecksum, Site::open(test::SmallDrive::get().site()).checksum());
        LocalizeOptions again = optionsOfRun(scratch / "1");
        again.output = scratch / "again";
        again.truth = test::SmallDrive::get().truth();
        again.smooth = true;
        VERIFY_BELOW(*localizeLog(again).totals.medianError, 1.5);
        QVERIFY(readFile(scratch / "1/track.csv") == readFile(scratch / "again/track.csv"));
        QCOMPARE(std::ranges::count(readFile(scratch / "again/smoothed.csv"), '\n'), std::ssize(run.estimates()) + 1);
    }

    void aLogCutShortGivesAPrefixOfTheSameTrack() {
        const test::Scratch scratch;
        auto options = test::SmallDrive::get().options<LocalizeOptions>(scratch / "whole");
        localizeLog(options);
        const std::string log = readFile(options.log);
        options.log = scratch.write("cut.mcap", log.substr(0, log.size() * 2 / 3));
        options.output = scratch / "cut";
        QVERIFY(localizeLog(options).totals.estimates > 100);
        const std::string cut = readFile(scratch / "cut/track.csv");
        const std::string whole = readFile(scratch / "whole/track.csv");
        QVERIFY(cut.size() < whole.size() && whole.starts_with(cut));
    }

    void aStartInDegreesIsTurnedToGridNorth() {
        const Site site = Site::open(test::SmallDrive::get().site());
        const Vec2 place = site.bounds().centre();
        RunOptions options;
        options.geoStart = GeoStart{*site.crs().toLatLon(place), 0.0};
        const Pose2 start = beginSummary(options, site, {}).settings.start->T_map_body;
        const Vec2 north =
            *site.crs().fromLatLon({options.geoStart->place.latitude + 1e-4, options.geoStart->place.longitude}) -
            place;
        VERIFY_BELOW((start.position() - place).norm(), 1e-3);
        VERIFY_NEAR(start.yaw, std::atan2(north.y(), north.x()), 1e-5);
    }

    void badInputGetsOneLineAndLeavesNothing() {
        const test::Scratch scratch;
        const std::vector<std::pair<std::vector<std::string>, std::string>> faults{
            {{"--start", "1,2,3"}, "start"},         {{"--start", "1,2,3", "--global"}, "exclude"},
            {{"--start-sigma", "3,5"}, "no start"},  {{"--start", "1,2,3", "--start-sigma", "0,5"}, "out of range"},
            {{"--start-geo", "95,2,3"}, "latitude"}, {{"--cues", "smell"}, "smell"},
            {{"--particles", "0"}, "--particles"},   {{"--truth", "nowhere.csv"}, "nowhere.csv"}};
        for (const auto& [flags, words] : faults) {
            const test::Outcome outcome = localize(scratch / "run", flags);
            VERIFY_CONTAINS(outcome.err, words);
            QVERIFY(outcome.status > 0 && std::ranges::count(outcome.err, '\n') == 1);
            QVERIFY(fs::is_empty(scratch / ""));
        }
    }

    void aCancelledRunLeavesTheFormerOne() {
        const test::Scratch scratch;
        fs::create_directory(scratch / "run");
        scratch.write("run/summary.json", "{}");
        scratch.write("run/track.csv", "former");
        const std::stop_source stop;
        const Progress progress{[&](const std::string&, double) { stop.request_stop(); }, {}, stop.get_token()};
        auto options = test::SmallDrive::get().options<LocalizeOptions>(scratch / "run");
        VERIFY_CONTAINS(test::errorOf([&] { localizeLog(options, progress); }), "cancelled");
        options.truth = scratch / "run/track.csv";
        VERIFY_CONTAINS(test::errorOf([&] { localizeLog(options); }), "would be lost");
        QCOMPARE(readFile(scratch / "run/track.csv"), "former");
    }

    void odometryRunsOnARealRecording() {
        REQUIRE_SHARED_DATA();
        const test::Scratch scratch;
        const fs::path vehicle =
            scratch.write("husky.yaml",
                          "name: husky\nwheels: {radius: 0.165, width: 0.125, track: 0.555, base: 0.512}\n"
                          "sensors:\n  wheels: {topic: /husky_velocity_controller/odom}\n"
                          "  imus: [{topic: /imu/data, xyz: [0, 0, 0.3], rpy_deg: [90, 0, -90]}]\n");
        const test::Outcome outcome =
            test::runCairn({"odometry", test::sharedPath("data/logs/containers/husky_20s/ros2_zstd.mcap"), "--vehicle",
                            vehicle, "-o", scratch / "run"});
        QVERIFY2(outcome.status == 0, outcome.err.c_str());
        // Its 201 wheel speeds, at 10 Hz, sum to 182.5 m/s.
        VERIFY_NEAR(readRunSummary(scratch / "run").totals.distance, 18.2, 1.0);
    }
};

CAIRN_TEST(RunTest)
#include "run_test.moc"
