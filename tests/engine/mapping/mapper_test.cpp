#include "engine/mapping/mapper.hpp"

#include "engine/site/build.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

const Vec3 kStart(512000.0, 5120000.0, 300.0);

/// Drives north, which is the local frame's x, and scans a strip that is 10 m wide and whose left half is a red step.
void drive(Mapper& mapper, int metres, Status status = Status::Tracking, double sigma = 0.3) {
    for (int step = 0; step < metres; ++step) {
        Estimate estimate;
        estimate.time = step * kSecond;
        estimate.local.T_local_body = poseFromXyzRpy({1.0 * step, 0.0, 0.0}, Vec3::Zero());
        estimate.T_map_body = poseFromXyzRpy(kStart + Vec3(0.0, step, 0.0), {0.0, 0.0, kPi / 2.0});
        estimate.covariance = Vec3(sigma * sigma, sigma * sigma, 1e-5).asDiagonal();
        estimate.status = status;
        mapper.onEstimate(estimate);

        Scan scan{.time = estimate.time, .points = {{.position = {static_cast<float>(step), 0.1F, 9.1F}}}};  // a stray
        for (int across = -40; across < 40; ++across)
            for (int along = 0; along < 8; ++along)
                scan.points.push_back(
                    {.position =
                         Vec3(step + (along + 0.5) / 8.0, (across + 0.5) / 8.0, across < 0 ? 0.1 : 1.1).cast<float>(),
                     .red = static_cast<std::uint8_t>(across < 0 ? 20 : 200),
                     .coloured = true});
        mapper.onScan(scan);
    }
}

Crs utm() {
    return Crs::fromUserInput("EPSG:32632");
}

}  // namespace

class MapperTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theMapIsExportedInTheSitesFrame() {
        const test::Scratch scratch;
        Mapper mapper(utm(), {.files = {scratch / "map.las", scratch / "map.ply", scratch / "map.tif"}});
        drive(mapper, 50);
        const MappingResult result = mapper.finish();
        QCOMPARE(result.voxels, 200U * 40U);
        QCOMPARE(result.files.size(), 4U);
        for (const char* name : {"map.las", "map.ply"}) {
            const CloudSummary summary = summariseCloud(scratch / name);
            QCOMPARE(summary.points, result.voxels);
            VERIFY_BELOW((summary.bounds.centre() - kStart.head<2>() - Vec2(0.0, 25.0)).norm(), 0.002);
            VERIFY_NEAR(summary.highest, 301.1, 0.002);
        }
        const Site site = buildSite({.sources = {{scratch / "map.tif", SourceRole::Dsm}, {scratch / "map-image.tif"}},
                                     .output = scratch / "site"});
        for (const auto& [east, height, red] : {std::tuple(-2.0, 301.1, 200.0), {2.0, 300.1, 20.0}}) {
            const Vec2 place = kStart.head<2>() + Vec2(east, 32.1);
            VERIFY_NEAR(site.layer(kSurfaceLayer)->read(site.bounds()).nearest(place), height, 0.002);
            VERIFY_NEAR(site.layer(kImageLayer)->read(site.bounds()).nearest(place), red, 0.5);
        }
    }

    void anUncertainPoseMapsNothing() {
        const test::Scratch scratch;
        Mapper mapper(utm(), {.files = {scratch / "map.las"}});
        drive(mapper, 3, Status::Coasting);
        drive(mapper, 3, Status::Lost);
        drive(mapper, 3, Status::Tracking, 1.5);
        const MappingResult result = mapper.finish();
        QVERIFY(result.scansGated == 9 && result.scansMapped == 0 && result.files.empty());
        QVERIFY(std::filesystem::is_empty(scratch / ""));
    }

    void aMapThatSpillsToDiskIsTheSame() {
        const test::Scratch scratch;
        for (const std::size_t limit : {3000U, 1000000U}) {
            Mapper mapper(
                utm(),
                {.files = {scratch / (std::to_string(limit) + ".las")}, .fewestPoints = 8, .voxelsInMemory = limit});
            drive(mapper, 100);
            drive(mapper, 100);
            QCOMPARE(mapper.finish().voxels, 400U * 40U);
        }
        QVERIFY(readFile(scratch / "3000.las") == readFile(scratch / "1000000.las"));

        VoxelMap map(0.25, 1000, scratch / "map.las");
        for (int i = 0; i < 20000; ++i) map.add({0.25 * i, 0.0, 0.0}, {});
        QVERIFY(map.voxelsInMemory() <= 1000);
    }

    void anUnknownFormatIsRefusedBeforeTheDrive() {
        VERIFY_CONTAINS(test::errorOf([] { Mapper(utm(), {.files = {"map.obj"}}); }), ".las, .ply or .tif");
    }
};

CAIRN_TEST(MapperTest)
#include "mapper_test.moc"
