#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "engine/io/tracks/track_file.hpp"
#include "engine/io/vehicle_file.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
namespace fs = std::filesystem;

namespace {

const std::string kWarthog = "wheels: {radius: 0.3, track: 1.08}\nsensors: {imus: [{}]}\n";

fs::path drive(const std::string& name) {
    return test::sharedPath("data/logs/drives/" + name);
}

std::string run(const std::vector<std::string>& arguments) {
    const test::Outcome outcome = test::runCairn(arguments);
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    return outcome.out;
}

/// Horizontal and unaligned, over all rows, from the first true pose.
double deadReckoningError(const fs::path& log, const fs::path& vehicle, const fs::path& output) {
    run({"odometry", log, "--vehicle", vehicle, "-o", output});
    const Track estimate = readTrack(output / "track.csv");
    const Track truth = readTrack(log);
    const TrackPoint& first = truth.points.front();
    const Pose2 T_map_start = planar(Eigen::Translation3d(first.position) * *first.orientation);
    double squares = 0.0;
    for (const TrackPoint& row : truth.points) {
        const Time time = std::clamp(row.time, estimate.points.front().time, estimate.points.back().time);
        squares +=
            (T_map_start * Vec2(estimate.at(time).value().position.head<2>()) - row.position.head<2>()).squaredNorm();
    }
    return std::sqrt(squares / static_cast<double>(truth.points.size()));
}

}  // namespace

/// Real recordings. The figures that they are held to come from their manifest.
class RealOdometryTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void init() { REQUIRE_SHARED_DATA(); }

    void aHuskysBagAloneLeadsToGoodDeadReckoning() {
        const test::Scratch scratch;
        const fs::path bag = drive("husky_parking_lot/test1.bag");
        run({"calibrate", bag, "-o", scratch / "vehicle.yaml"});
        const Mat3 R_body_imu = (Mat3() << 0, 0, -1, -1, 0, 0, 0, 1, 0).finished();
        const Mat3 found = readVehicle(scratch / "vehicle.yaml").imus.at(0).T_body_sensor.linear();
        VERIFY_BELOW(degrees(Eigen::AngleAxisd(found * R_body_imu.transpose()).angle()), 3.0);

        run({"odometry", bag, "--vehicle", scratch / "vehicle.yaml", "-o", scratch / "run"});
        const auto score = nlohmann::json::parse(run({"eval", scratch / "run", bag, "--align", "2d", "--json"}));
        qInfo("RMSE %.2f m", score["ate"]["rmse"].get<double>());
        VERIFY_BELOW(score["ate"]["rmse"].get<double>(), 3.1);
    }

    void flippedGyrosAndEffectiveTracksAreFound() {
        const test::Scratch scratch;
        const std::string husky = "wheels: {radius: 0.165, track: 0.55}\nsensors: {imus: [{}]}\n";
        const std::string marmotte = "wheels: {radius: 0.116, track: 0.593, drive: tracked}\nsensors: {imus: [{}]}\n";
        for (const auto& [name, vehicle, sign, track] : {std::tuple("warthog_asphalt_a", kWarthog, 1.0, 1.853),
                                                         {"warthog_asphalt_b", kWarthog, 1.0, 1.834},
                                                         {"warthog_sand_a", kWarthog, 1.0, 2.086},
                                                         {"warthog_sand_b", kWarthog, 1.0, 2.092},
                                                         {"warthog_gravel", kWarthog, -1.0, 1.843},
                                                         {"warthog_ice", kWarthog, -1.0, 2.770},
                                                         {"husky_tile", husky, 1.0, 1.047},
                                                         {"marmotte_tracks_boreal", marmotte, -1.0, 0.629}}) {
            run({"calibrate", drive(fmt::format("drive_slip_windows/{}.csv", name)), "--vehicle",
                 scratch.write("nominal.yaml", vehicle), "-o", scratch / "found.yaml"});
            const Vehicle found = readVehicle(scratch / "found.yaml");
            qInfo("%s: effective track %.3f m", name, found.wheels.effectiveTrack.value_or(0.0));
            VERIFY_NEAR(found.imus[0].T_body_sensor.linear()(2, 2) * found.imus[0].gyroScale.z(), sign, 0.05);
            VERIFY_NEAR(found.wheels.effectiveTrack.value_or(0.0), track, 0.1 * track);
        }
    }

    void eachWarthogRunGainsFromTheOtherThree() {
        const test::Scratch scratch;
        const fs::path nominal = scratch.write("nominal.yaml", kWarthog);
        std::vector<std::string> logs;
        for (const char* name : {"asphalt", "grass_a", "grass_b", "grass_c"}) {
            logs.push_back(drive(fmt::format("drive_warthog_continuous/{}.csv", name)));
        }
        double mean = 0.0;
        for (const std::string& heldOut : logs) {
            std::vector<std::string> others = logs;
            std::erase(others, heldOut);
            run({"calibrate", others[0], others[1], others[2], "--vehicle", nominal, "-o", scratch / "trained.yaml",
                 "--truth", others[0], others[1], others[2]});
            const double error = deadReckoningError(heldOut, scratch / "trained.yaml", scratch / "run");
            const double uncalibrated = deadReckoningError(heldOut, nominal, scratch / "run");
            qInfo("%s: RMSE %.2f m, and %.2f m uncalibrated%s", fs::path(heldOut).stem().c_str(), error, uncalibrated,
                  readVehicle(scratch / "trained.yaml").speedModel.empty() ? "" : " (adaptive)");
            VERIFY_BELOW(uncalibrated, 3.0);  // wheels that report slowly must not be taken to spin
            mean += error / 4.0;
        }
        qInfo("mean %.3f m", mean);
        VERIFY_BELOW(mean, 1.14);
    }

    void aRawGyrosBiasIsFoundOnAStraightHighway() {
        const test::Scratch scratch;
        const fs::path car = scratch.write("car.yaml", R"(
wheels: {drive: ackermann, radius: 0.36, track: 1.57, base: 2.66}
sensors:
  wheels: {topic: wheels.csv, left: [rear_left], right: [rear_right], units: {wheels: m/s}}
  imus: [{topic: imu.csv, columns: {gyro_x: gyro_raw_x, gyro_y: gyro_raw_y, gyro_z: gyro_raw_z}}]
)");
        run({"calibrate", drive("comma2k19_highway"), "--vehicle", car, "-o", car, "--truth",
             drive("comma2k19_highway/truth_enu.tum")});
        const Vehicle found = readVehicle(car);
        VERIFY_NEAR(found.imus[0].gyroBias.z(), 0.068, 0.001);
        VERIFY_NEAR(found.imus[0].T_body_sensor.linear()(2, 2), -1.0, 0.005);
        VERIFY_NEAR(found.wheels.speedScale, 1011.8 / 1003.2, 0.002);
        QVERIFY(found.speedModel.empty());
    }
};

CAIRN_TEST(RealOdometryTest)
#include "real_odometry_test.moc"
