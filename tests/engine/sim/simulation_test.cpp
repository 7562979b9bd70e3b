#include "engine/sim/simulation.hpp"

#include "engine/base/files.hpp"
#include "engine/base/statistics.hpp"
#include "engine/io/log.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/motion/wheels/kinematics.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

const Country& country() {
    static const Country made = makeCountry({.size = 200.0});
    return made;
}

template <typename Sample>
std::vector<Sample> samplesOf(MeasurementSource& source) {
    std::vector<Sample> samples;
    while (const auto measurement = source.next()) {
        if (const auto* sample = std::get_if<Sample>(&*measurement)) samples.push_back(*sample);
    }
    return samples;
}

Raster whole(const std::shared_ptr<const Layer>& layer) {
    return layer->read(country().world.bounds);
}

}  // namespace

class SimulationTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theMapsDifferFromTheWorld() {
        const Raster surface = whole(country().world.surface);
        const Raster image = whole(country().world.image);
        int felled = 0;
        std::vector<float> recoloured;
        const Grid& grid = country().dsm.grid;
        for (int row = 2; row < grid.rows - 2; ++row) {
            for (int column = 2; column < grid.columns - 2; ++column) {
                const Vec2 place = grid.centreOf(column, row);
                const bool bare = surface.nearest(place) < country().dem.at(column, row) + 0.5F;
                felled += bare && country().dsm.at(column, row) > surface.nearest(place) + 8.0F ? 1 : 0;
                recoloured.push_back(std::abs(image.nearest(place) - country().image.nearest(place)));
            }
        }
        QVERIFY2(felled > 50, std::to_string(felled).c_str());
        QVERIFY(median(recoloured) > 3.0F);
    }

    void theLidarSeesTheWorldFromTheTruePose() {
        const SimulatedDrive drive(country().world, {.length = 60.0});
        const Raster ground = whole(country().world.ground);
        const Raster image = whole(country().world.image);
        const Scan scan = samplesOf<Scan>(*drive.measurements()).at(80);
        std::vector<double> heights;
        std::vector<double> colourErrors;
        for (const ScanPoint& point : scan.points) {
            const Vec3 place = drive.truthAt(scan.time + fromSeconds(point.timeOffset)) *
                               drive.vehicle().lidars.front().T_body_sensor * point.position.cast<double>();
            if (!point.coloured) continue;
            heights.push_back(std::abs(place.z() - ground.bilinear(place.head<2>())));
            colourErrors.push_back(std::abs(point.green / image.nearest(place.head<2>(), 1) - 1.0));
        }
        QVERIFY(heights.size() > 700);
        VERIFY_BELOW(quantile(heights, 0.4), 0.01);
        QVERIFY(quantile(heights, 0.99) > 1.0);
        VERIFY_BELOW(median(colourErrors), 0.15);
    }

    void aGivenRouteIsFollowedWithAPauseAndASpin() {
        const SimulatedDrive drive(country().world, {.route = country().circuit, .lidar = false});
        VERIFY_BELOW((drive.truth().back().pose.translation().head<2>() - country().circuit.back()).norm(), 3.0);
        double strayed = 0.0;
        int paused = 0;
        int spun = 0;
        const auto wheels = samplesOf<WheelSample>(*drive.measurements());
        for (std::size_t i = 200; i + 200 < wheels.size(); i += 5) {
            const Vec3 place = drive.truthAt(wheels[i].time).translation();
            const auto distance = [&](const Vec2& point) { return (point - place.head<2>()).norm(); };
            strayed = std::max(strayed, distance(std::ranges::min(country().circuit, {}, distance)));
            if ((drive.truthAt(wheels[i].time + kSecond / 10).translation() - place).norm() > 1e-3) continue;
            paused += wheels[i].left == 0.0 ? 1 : 0;
            spun += wheels[i].left > 1.0 ? 1 : 0;
        }
        VERIFY_BELOW(strayed, 2.0);
        QVERIFY(paused > 5);
        QVERIFY(spun > 5);
    }

    void gnssCanBeSpoofedAndLost() {
        const SimulatedDrive drive(country().world,
                                   {.length = 100.0, .lidar = false, .gnssLostAt = 40.0, .spoofedAt = 20.0});
        const auto fixes = samplesOf<GnssFix>(*drive.measurements());
        const auto errorAt = [&](std::size_t second) {
            const GnssFix& fix = fixes.at(5 * second);
            const Vec3 antenna = drive.truthAt(fix.time) * drive.vehicle().gnss->T_body_sensor.translation();
            return (*country().world.crs.fromLatLon(fix.position) - antenna.head<2>()).norm();
        };
        VERIFY_BELOW(errorAt(19), 1.0);
        VERIFY_NEAR(errorAt(39), 11.5, 1.0);
        QVERIFY(!fixes.at(205).valid);
    }

    void theCommandWritesTheSameLogEachTime() {
        const test::Scratch scratch;
        const Site site = buildCountrySite(country(), scratch / "sources", scratch / "site.cairn");
        for (const char* name : {"one", "two"}) {
            const test::Outcome outcome =
                test::runCairn({"simulate", site.path(), "--length", "40", "-o", scratch / name});
            QVERIFY2(outcome.status == 0, outcome.err.c_str());
        }
        QVERIFY(readFile(scratch / "one/log.mcap") == readFile(scratch / "two/log.mcap"));
        QVERIFY(readFile(scratch / "one/truth.csv").starts_with("time,x,y,z,roll,pitch,yaw\n"));

        const Vehicle vehicle = readVehicle(scratch / "one/vehicle.yaml");
        const auto wheels = samplesOf<WheelSample>(*openLog(scratch / "one/log.mcap", vehicle));
        double distance = 0.0;
        for (const WheelSample& sample : wheels) distance += 0.04 * twistFromWheels(vehicle.wheels, sample, {}).ahead;
        VERIFY_NEAR(distance, 41.0, 5.0);
    }

    void aPlannedRouteStaysOnASiteWithNoLayers() {
        const World flat{country().world.crs, Bounds::around(country().world.bounds.centre(), 40.0), {}, {}, {}};
        const SimulatedDrive drive(flat, {.length = 500.0, .seed = 3});
        VERIFY_NEAR(drive.length(), 480.0, 60.0);
        for (const StampedPose& truth : drive.truth())
            QVERIFY(flat.bounds.contains(truth.pose.translation().head<2>()));
    }

    void badRequestsAreRefused() {
        const World& world = country().world;
        const auto refusal = [&](const DriveOptions& options) {
            return test::errorOf([&] { SimulatedDrive(world, options); });
        };
        VERIFY_CONTAINS(refusal({.route = {world.bounds.centre(), Vec2::Zero()}}), "leaves the site");
        VERIFY_CONTAINS(refusal({.speed = 0.0}), "--speed");

        const test::Scratch scratch;
        writeFile(scratch / "real/log.mcap", "precious");
        VERIFY_CONTAINS(test::errorOf([&] { SimulatedDrive(world, {.length = 20.0}).save(scratch / "real"); }),
                        "simulation.json");
        QCOMPARE(readFile(scratch / "real/log.mcap"), "precious");
    }
};

CAIRN_TEST(SimulationTest)
#include "simulation_test.moc"
