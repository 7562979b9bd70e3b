#define CAIRN_INTERNAL
#include "app/library/include/cairn/cairn.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/io/log.hpp"
#include "engine/io/ros/measurement_decoder.hpp"
#include "engine/io/tracks/track_file.hpp"
#include "engine/io/vehicle_file.hpp"
#include "tests/engine/run/small_drive.hpp"

using namespace cairn;
using test::SmallDrive;

namespace {

v1::Options optionsOfDrive() {
    const SmallDrive& drive = SmallDrive::get();
    const v1::Start start{drive.start().x, drive.start().y, headingFromYaw(drive.start().yaw)};
    return {.site = drive.site(), .vehicle = drive.vehicle(), .start = start, .particles = 200, .seed = 5};
}

v1::Callbacks into(std::vector<v1::Estimate>& estimates) {
    return {.onEstimate = [&estimates](const v1::Estimate& estimate) { estimates.push_back(estimate); }};
}

v1::ImuSample asDriverGives(const ImuSample& sample) {
    const auto vectorOf = [](const std::optional<Vec3>& v) { return v1::Vector3{v->x(), v->y(), v->z()}; };
    const Eigen::Quaterniond& turn = sample.orientation.value();
    return {sample.time,
            sample.sensor,
            v1::Quaternion{turn.x(), turn.y(), turn.z(), turn.w()},
            vectorOf(sample.angularVelocity),
            vectorOf(sample.acceleration),
            sample.tiltVariance,
            sample.yawVariance,
            sample.angularVelocityVariance,
            sample.accelerationVariance};
}

v1::WheelSample asDriverGives(const WheelSample& sample) {
    return {sample.time, sample.left, sample.right, sample.steering};
}

v1::GnssFix asDriverGives(const GnssFix& fix) {
    const Mat2& c = fix.covariance;
    return {fix.time,
            fix.valid,
            fix.position.latitude,
            fix.position.longitude,
            fix.ellipsoidalHeight,
            {c(0, 0), c(0, 1), c(1, 0), c(1, 1)}};
}

v1::Scan asDriverGives(const Scan& scan) {
    v1::Scan given{scan.time, scan.sensor, {}, scan.hasIntensity, scan.hasNir};
    for (const ScanPoint& p : scan.points)
        given.points.push_back({p.position.x(), p.position.y(), p.position.z(), p.timeOffset, p.intensity, p.nir, p.red,
                                p.green, p.blue, p.coloured});
    return given;
}

void feed(v1::Localizer& localizer, const std::function<void(Measurement&)>& change = {}) {
    const auto source = openLog(SmallDrive::get().log(), readVehicle(SmallDrive::get().vehicle()));
    while (std::optional<Measurement> measurement = source->next()) {
        if (change) change(*measurement);
        std::visit(
            [&](const auto& sample) {
                if constexpr (requires { asDriverGives(sample); }) localizer.add(asDriverGives(sample));
            },
            *measurement);
    }
}

/// Any other exception fails the test.
std::string refusalOf(const std::function<void()>& action) {
    try {
        action();
    } catch (const v1::Error& error) {
        return error.what();
    }
    return "";
}

}  // namespace

class LibraryTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void feedingAndReplayingGiveTheTrackOfTheCommand() {
        const v1::Options options = optionsOfDrive();
        const auto& start = std::get<v1::Start>(options.start);
        const test::Scratch scratch;
        const test::Outcome outcome =
            test::runCairn({"localize", options.site, SmallDrive::get().log(), "--vehicle", options.vehicle, "-o",
                            scratch / "run", "--particles", "200", "--seed", "5",
                            fmt::format("--start={},{},{}", start.x, start.y, start.headingDegrees)});
        QVERIFY2(outcome.status == 0, outcome.err.c_str());
        const Track track = readTrack(scratch / "run");

        std::vector<v1::Estimate> fed;
        std::vector<v1::Estimate> replayed;
        v1::Localizer localizer(options, into(fed));
        feed(localizer);
        v1::replay(SmallDrive::get().log(), options, into(replayed));

        QVERIFY(track.points.size() > 500);
        QCOMPARE(fed.size(), track.points.size());
        QCOMPARE(replayed.size(), fed.size());
        for (std::size_t i = 0; i < fed.size(); ++i) {
            const TrackPoint& row = track.points[i];
            const v1::Pose& pose = fed[i].pose;
            QCOMPARE(fed[i].time, row.time);
            VERIFY_BELOW((Vec3(pose.x, pose.y, pose.z) - row.position).norm(), 1e-4);
            const Eigen::Quaterniond turn(rotationFromRpy({pose.roll, pose.pitch, pose.yaw}));
            VERIFY_BELOW(turn.angularDistance(*row.orientation), 1e-5);
            VERIFY_NEAR(fed[i].covariance[1], (*row.covariance)(0, 1), 1e-6);
            VERIFY_NEAR(fed[i].covariance[4], (*row.covariance)(1, 1), 1e-6);
            QCOMPARE(v1::nameOf(fed[i].status), row.status);
            QVERIFY(replayed[i].pose.x == pose.x && replayed[i].pose.y == pose.y);
        }
        QCOMPARE(fed.back().gnss, v1::GnssVerdict::Used);
        QVERIFY(fed.back().protectionRadius > 0.0 && !fed.back().reason.empty());
    }

    void theVehiclesOffsetsAndConventionsAreApplied() {
        v1::Options options = optionsOfDrive();
        options.cues.emplace();
        std::vector<v1::Estimate> plain;
        v1::Localizer first(options, into(plain));
        feed(first);

        Vehicle vehicle = readVehicle(options.vehicle);
        vehicle.wheelSensor.timeOffset = vehicle.imus[0].timeOffset = vehicle.gnss->timeOffset = 2.0;
        vehicle.imus[0].convention = ImuConvention::Ned;
        const test::Scratch scratch;
        options.vehicle = scratch.write("vehicle.yaml", formatVehicle(vehicle));
        std::vector<v1::Estimate> converted;
        v1::Localizer second(options, into(converted));
        feed(second, [](Measurement& measurement) {
            std::visit([](auto& sample) { sample.time -= 2 * kSecond; }, measurement);
            if (auto* imu = std::get_if<ImuSample>(&measurement)) imu->orientation = enuFromNed(*imu->orientation);
        });
        QCOMPARE(converted.back().time, plain.back().time);
        VERIFY_NEAR(converted.back().pose.x, plain.back().pose.x, 1e-3);
        VERIFY_NEAR(converted.back().pose.roll, plain.back().pose.roll, 1e-5);
    }

    void aCallbackMayCommandAndThrow() {
        v1::Options options = optionsOfDrive();
        options.useGnss = false;
        std::optional<v1::Localizer> localizer;
        std::vector<v1::Estimate> seen;
        int odometries = 0;
        std::vector<std::string> events;
        const auto onEstimate = [&](const v1::Estimate& estimate) {
            seen.push_back(estimate);
            if (seen.size() == 3) {
                v1::GeoStart moved{estimate.geo.value()};
                moved.pose.latitudeDegrees += 1e-4;
                localizer->setPose(moved);
            }
            if (seen.size() == 5) throw 42;
        };
        localizer.emplace(options, v1::Callbacks{onEstimate, [&](const v1::Odometry&) { ++odometries; },
                                                 [&](const v1::Event& event) { events.push_back(event.kind); }});
        QVERIFY_THROWS_EXCEPTION(int, feed(*localizer));
        VERIFY_NEAR(seen[4].pose.y - seen[2].pose.y, 11.1, 0.1);
        VERIFY_NEAR(wrapAngle(seen[4].pose.yaw - seen[2].pose.yaw), 0.0, 0.02);
        VERIFY_NEAR(odometries, 40, 2);
        QVERIFY(std::ranges::count(events, "status") > 0);
    }

    void aMissingMountIsReported() {
        const test::Scratch scratch;
        const auto vehicle =
            scratch.write("v.yaml", "{wheels: {radius: 0.3, track: 1}, sensors: {imus: [{topic: /i}]}}");
        std::string said;
        v1::Localizer localizer({.vehicle = vehicle}, {.onEvent = [&](const v1::Event& event) { said += event.text; }});
        localizer.add(v1::WheelSample{});
        VERIFY_CONTAINS(said, "no mount");
    }

    void everyRefusalIsOneTypeOfError() {
        const auto opening = [](const std::function<void(v1::Options&)>& change) {
            v1::Options options = optionsOfDrive();
            change(options);
            return refusalOf([&] { const v1::Localizer localizer(options, {}); });
        };
        VERIFY_CONTAINS(opening([](v1::Options& o) { o.site = "nowhere.cairn"; }), "nowhere.cairn");
        VERIFY_CONTAINS(opening([](v1::Options& o) { o.vehicle = "nowhere.yaml"; }), "nowhere.yaml");
        VERIFY_CONTAINS(opening([](v1::Options& o) { o.cues = {{"smell"}}; }), "smell");
        VERIFY_CONTAINS(opening([](v1::Options& o) { o.particles = -1; }), "particles");
        VERIFY_CONTAINS(opening([](v1::Options& o) { o.start = v1::Start{.x = NAN}; }), "not finite");
        VERIFY_CONTAINS(opening([](v1::Options& o) { o.start = v1::GeoStart{{95.0, 0.0, 0.0}}; }), "no place");
        VERIFY_CONTAINS(refusalOf([] { v1::replay("nowhere.mcap", optionsOfDrive(), {}); }), "nowhere.mcap");

        v1::Localizer localizer(optionsOfDrive(), {});
        VERIFY_CONTAINS(localizer.crs(), "UTM");
        VERIFY_CONTAINS(refusalOf([&] { localizer.add(v1::ImuSample{.sensor = 9}); }), "imus[9]");
        VERIFY_CONTAINS(refusalOf([&] { localizer.add(v1::Scan{.sensor = 9}); }), "lidars[9]");
        VERIFY_CONTAINS(refusalOf([&] { localizer.setCue("smell", true); }), "smell");
        QVERIFY(!refusalOf([&] { localizer.setPose(v1::Start{}); }).empty());
    }
};

CAIRN_TEST(LibraryTest)
#include "library_test.moc"
