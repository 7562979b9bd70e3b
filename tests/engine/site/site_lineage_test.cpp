#include "engine/cues/slope/slope_model.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/site/align.hpp"
#include "engine/site/crop.hpp"
#include "engine/site/provenance.hpp"
#include "tests/engine/site/map_fixtures.hpp"

#include <fmt/format.h>

using namespace cairn;
using namespace cairn::test;

namespace {

const std::string kVehicle = R"(name: rover
wheels: {radius: 0.3, track: 1.0}
sensors:
  wheels: {topic: /odom}
  imus: [{topic: /imu}]
)";

/// The largest difference between the learned slopes and those of the ground as it now lies.
double slopeMisfit(const Site& site, const Vehicle& vehicle) {
    const Bounds window = Bounds::around(kHillGrid.bounds().centre(), 30.0);
    const Raster learned = site.layer(learnedName("rover", "slope"))->read(window);
    const Raster fresh = slopesOfGround(site.layer(kGroundLayer), vehicle.wheels)->read(window.grown(5.0));
    return worstError(learned, [&](const Vec2& place) { return fresh.bilinear(place); });
}

}  // namespace

class SiteLineageTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theSlopeMapFollowsTheGround() {
        const Scratch scratch;
        const auto path = scratch / "site";
        hillSite(path);
        const Vehicle vehicle = readVehicle(scratch.write("vehicle.yaml", kVehicle));
        QCOMPARE(
            runCairn({"train", path, "--vehicle", scratch / "vehicle.yaml", "--slope-source", "dem", "--only", "Slope"})
                .err,
            "");
        const std::string trained = Site::open(path).checksum();

        const Site moved = shiftLayers(path, {kGroundLayer}, {12.0, -7.0, 1.0});
        VERIFY_BELOW(slopeMisfit(moved, vehicle), 1e-3);
        const Site cropped =
            cropSite(moved, {.bounds = Bounds::around(moved.bounds().centre(), 80.0), .output = scratch / "crop"});
        VERIFY_BELOW(slopeMisfit(cropped, vehicle), 1e-3);
        VERIFY_BELOW(slopeMisfit(undoAlignment(cropped.path(), {kGroundLayer}), vehicle), 1e-3);
        QCOMPARE(undoAlignment(path, {kGroundLayer}).checksum(), trained);

        const Vec2 at = kHillGrid.bounds().centre();
        const auto points = scratch.write("points.csv", fmt::format("{0},{1},{0},{1}\n{2},{1},{2},{3}\n", at.x(),
                                                                    at.y(), at.x() + 100.0, at.y() + 2.0));
        const Outcome turned =
            runCairn({"map", "align", path, "--layer", "ground", "--control-points", points, "--model", "similarity"});
        VERIFY_CONTAINS(turned.err, "'models/rover/slope' was learned on 'ground'");
        QCOMPARE(Site::open(path).checksum(), trained);
    }

    void aSiteRemembersEachFileWithTheAnswersThatConcernIt() {
        const Scratch scratch;
        const Grid grid{500'000.0, 5'000'040.0, 1.0, 40, 40};
        writeGeoTiff(scratch / "image.tif", rasterOf(grid, hillHeight, 3), utm32(), {"a", "b", "c"});
        writeGeoTiff(scratch / "dem.tif", rasterOf(grid, hillHeight), utm32(), {"height"});
        writeGeoTiff(scratch / "dsm.tif", rasterOf(grid, hillHeight), utm32(), {"height"});
        std::string cloud = "x,y,z\n";
        for (int i = 0; i < 1600; ++i) cloud += fmt::format("{}.5,{}.5,240\n", 500'000 + i % 40, 5'000'000 + i / 40);
        scratch.write("cloud.csv", cloud);
        const Outcome built = runCairn({"map",
                                        "build",
                                        "--image",
                                        scratch / "image.tif",
                                        "--dem",
                                        scratch / "dem.tif",
                                        "--dsm",
                                        scratch / "dsm.tif",
                                        "--cloud",
                                        scratch / "cloud.csv",
                                        "--source-crs",
                                        "EPSG:25832",
                                        "--bands",
                                        "blue,green,red",
                                        "--height-unit",
                                        "dem.tif=ft",
                                        "--nodata",
                                        "dsm.tif=none",
                                        "-o",
                                        scratch / "site"});
        QVERIFY2(built.status == 0, built.err.c_str());

        using Topic = Question::Topic;
        const std::vector<RecordedSource> expected{
            {scratch / "cloud.csv", SourceRole::Cloud, {{Topic::Crs, "EPSG:25832"}}},
            {scratch / "image.tif", SourceRole::Image, {{Topic::Bands, "blue,green,red"}}},
            {scratch / "dsm.tif", SourceRole::Dsm, {{Topic::NoData, "none"}}},
            {scratch / "dem.tif", SourceRole::Dem, {{Topic::HeightUnit, "ft"}}}};
        const auto same = [](const RecordedSource& a, const RecordedSource& b) {
            return a.path == b.path && a.role == b.role && a.answers == b.answers;
        };
        QVERIFY2(std::ranges::equal(recordedSources(Site::open(scratch / "site")), expected, same),
                 readFile(scratch / "site/site.json").c_str());
    }

    void aDryRunNeedsNoOutput() {
        const Scratch scratch;
        writeGeoTiff(scratch / "dem.tif", rasterOf(kHillGrid, hillHeight), utm32(), {"height"});
        VERIFY_CONTAINS(runCairn({"map", "build", "--dem", scratch / "dem.tif", "--dry-run"}).out, "600 x 300 cells");
        QCOMPARE(runCairn({"map", "build", "--dem", scratch / "dem.tif"}).status, 2);
        QCOMPARE(entriesIn(scratch / "."), 1);
    }
};

CAIRN_TEST(SiteLineageTest)
#include "site_lineage_test.moc"
