#include "engine/site/cloud/cloud_import.hpp"

#include "engine/base/random.hpp"
#include "engine/base/statistics.hpp"
#include "engine/cues/contact/cloud_contact.hpp"
#include "engine/io/cloud/cloud_writer.hpp"
#include "engine/site/build.hpp"
#include "engine/site/cloud/cloud_alignment.hpp"
#include "engine/site/cloud/voxel_prior.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
namespace fs = std::filesystem;

namespace {

const Vec2 kCorner(511990.0, 5119990.0);  // so that the cloud spans four blocks

double hillside(const Vec2& at) {
    return 800.0 + 0.3 * at.x() + 2.0 * std::sin(at.y() / 12.0);
}

bool underRoof(const Vec2& at) {
    return Bounds{20.0, 20.0, 36.0, 32.0}.contains(at);
}

/// An unclassified survey of a hillside with a barn, a bird and a stray return from below.
fs::path surveyHillside(const fs::path& path, int pointsPerSquareMetre = 8) {
    Random random(1);
    std::vector<CloudPoint> points;
    const auto add = [&](const Vec2& at, double z) {
        points.push_back({.position = {kCorner.x() + at.x(), kCorner.y() + at.y(), z}, .red = 0x4000, .green = 0x8000});
    };
    for (int i = 0; i < pointsPerSquareMetre * 60 * 60; ++i) {
        const Vec2 at(random.uniform(0, 60), random.uniform(0, 60));
        add(at, (underRoof(at) ? 818.0 : hillside(at)) + random.normal(0.02));
    }
    add({45.2, 45.2}, 900.0);
    add({48.2, 15.2}, hillside({48.2, 15.2}) - 2.0);
    const auto writer = CloudWriter::las(path, Crs::fromUserInput("EPSG:32632").wkt());
    writer->write(points);
    writer->commit();
    return path;
}

float valueAt(const Site& site, const std::string& layer, const Vec2& place, int band = 0) {
    return site.layer(layer)->read(Bounds::around(place, 2.0)).nearest(place, band);
}

Site siteOf(const SourceFile& cloud, const fs::path& output) {
    return buildSite({.sources = {cloud}, .output = output});
}

void setOffset(const fs::path& site, const std::string& layer, const Vec3& offset) {
    SiteEditor editor = SiteEditor::open(site);
    editor.setAlignment(layer, offset, {}, "test");
    editor.commit();
}

}  // namespace

class CloudImportTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void anUnclassifiedCloudGivesGroundSurfaceAndColour() {
        const test::Scratch scratch;
        const Site site = siteOf({surveyHillside(scratch / "hill.las"), SourceRole::Cloud}, scratch / "site");
        const Raster ground = site.layer(kGroundLayer)->read(site.bounds());
        const Raster surface = site.layer(kSurfaceLayer)->read(site.bounds());
        QCOMPARE(ground.grid.cell, 0.5);
        for (double x = 5.25; x < 55.0; x += 0.5)
            for (double y = 5.25; y < 55.0; y += 0.5) {
                const bool nearBarn = Bounds{20.0, 20.0, 36.0, 32.0}.grown(1.5).contains({x, y});
                VERIFY_NEAR(ground.nearest(kCorner + Vec2(x, y)), hillside({x, y}), nearBarn ? 0.5 : 0.12);
                if (!nearBarn) VERIFY_NEAR(surface.nearest(kCorner + Vec2(x, y)), hillside({x, y}), 0.2);
            }
        VERIFY_NEAR(surface.nearest(kCorner + Vec2(28.0, 26.0)), 818.0, 0.1);
        QCOMPARE(valueAt(site, kImageLayer, kCorner + Vec2(10.0, 10.0), 1), 128.0F);
    }

    void theStoredCloudHasNormalsAndFollowsItsLayer() {
        const test::Scratch scratch;
        const Site built = siteOf({surveyHillside(scratch / "hill.las"), SourceRole::Cloud}, scratch / "site");
        const Vec3 offset(3.0, -2.0, 1.0);
        setOffset(built.path(), storedCloudInfo(built)->followedLayer, offset);
        const Site site = Site::open(built.path());
        const VoxelPrior prior = VoxelPrior::readStored(site, Bounds::around(kCorner + Vec2(12.0, 9.0), 7.0));
        QVERIFY(prior.voxels.size() > 600);
        for (const Voxel& voxel : prior.voxels) {
            const Vec3 place = prior.origin + voxel.position.cast<double>() - offset;
            const Vec2 at = place.head<2>() - kCorner;
            VERIFY_NEAR(place.z(), hillside(at), 0.1);
            QVERIFY(voxel.normal.cast<double>().dot(Vec3(-0.3, -std::cos(at.y() / 12.0) / 6.0, 1.0).normalized()) >
                    0.99);
            QVERIFY(voxel.kind == VoxelKind::Ground && voxel.colour[1] == 128);
        }
        QVERIFY(
            storedCloudTileBounds(*storedCloudInfo(site), "cloud/8000_80000.voxels")->contains({512066.0, 5119999.0}));
        QVERIFY(!storedCloudTileBounds(*storedCloudInfo(site), "cloud/index.json"));
    }

    void aDenseCloudIsKeptFineEnoughForFastSve() {
        const test::Scratch scratch;
        BuildOptions options{.sources = {{surveyHillside(scratch / "hill.las", 160), SourceRole::Cloud}},
                             .bounds = Bounds::around(kCorner + Vec2(8.0, 8.0), 6.0),
                             .output = scratch / "site"};
        const auto serves = [&](double wheelRadius) {
            WheelGeometry wheels;
            wheels.radius = wheelRadius;
            return ContactCloudWindow(buildSite(options), wheels).around(options.bounds->centre()) != nullptr;
        };
        QVERIFY(serves(0.3));
        options.cloudVoxel = 0.2;
        QVERIFY(!serves(0.3) && serves(0.4));

        for (const double impossible : {0.0, -1.0, 11.0, std::nan("")}) {
            options.cloudVoxel = impossible;
            VERIFY_CONTAINS(test::errorOf([&] { buildSite(options); }), "--cloud-voxel");
        }
    }

    void rastersAloneGiveAPriorWithWalls() {
        const test::Scratch scratch;
        const Grid grid = Grid::covering(Bounds::around(kCorner, 30.0), 1.0);
        Raster heights(grid);
        std::ranges::fill(heights.values, 100.0F);
        SiteEditor editor = SiteEditor::create(scratch / "site", Crs::fromUserInput("EPSG:32632"), grid.bounds());
        editor.putLayer({kGroundLayer, {"height"}}, heights);
        for (int row = 0; row < grid.rows; ++row) std::fill_n(&heights.at(30, row), 30, 108.0F);
        editor.putLayer({kSurfaceLayer, {"height"}}, heights);
        editor.setAlignment(kSurfaceLayer, {2.3, 0.0, 0.0}, {}, "test");

        const VoxelPrior prior = VoxelPrior::read(editor.commit(), Bounds::around(kCorner, 10.0));
        QCOMPARE(std::ranges::count(prior.voxels, VoxelKind::Ground, &Voxel::kind), 20 * 20);
        QCOMPARE(std::ranges::count(prior.voxels, VoxelKind::Wall, &Voxel::kind), 20 * 7);
        for (const Voxel& voxel : prior.voxels) {
            if (voxel.kind != VoxelKind::Wall) continue;
            VERIFY_NEAR(prior.origin.x() + voxel.position.x(), kCorner.x() + 2.3, 0.5);
            VERIFY_BELOW(voxel.normal.x(), -0.99);
        }
    }

    void theFarmsLidarGivesItsLayersAndFindsAShiftedDem() {
        REQUIRE_SHARED_DATA();
        const test::Scratch scratch;
        const fs::path farm = test::sharedPath("data/sites/ign_farm");
        const Site site =
            buildSite({.sources = {{farm / "lidar.laz", SourceRole::Cloud}, {farm / "dtm.tif", SourceRole::Dem}},
                       .output = scratch / "site"});
        const Vec2 tree(484821.25, 6632754.25);
        VERIFY_NEAR(valueAt(site, kSurfaceLayer, tree), 116.09, 0.01);
        VERIFY_NEAR(valueAt(site, "cloud_ground", tree), 104.88, 0.05);
        for (const auto& [band, level] : std::map<int, float>{{0, 88}, {1, 101}, {2, 81}, {3, 139}})
            QCOMPARE(valueAt(site, kImageLayer, tree, band), level);
        QVERIFY(std::isnan(valueAt(site, kSurfaceLayer, {484660.0, 6632640.0})));

        const Vec3 shift(11.0, -8.7, 1.5);
        setOffset(site.path(), kGroundLayer, shift);
        const CloudAlignment found = alignCloudToDem(Site::open(site.path()), kGroundLayer, 30.0, {});
        qInfo("alignment error %.3f m, sigma %.3f m", (found.shift - shift).norm(), found.sigma);
        QCOMPARE(found.declined, "");
        VERIFY_BELOW((found.shift - shift).norm(), 0.3);
        QVERIFY(!alignCloudToDem(Site::open(site.path()), kGroundLayer, 5.0, {}).declined.empty());
    }

    void feetBecomeMetres() {
        REQUIRE_SHARED_DATA();
        const test::Scratch scratch;
        const Site site =
            siteOf({test::sharedPath("data/map_formats/las12_usfeet.las"), SourceRole::Cloud}, scratch / "site");
        Vec2 place(1639701.0, 1454599.0);
        Crs::fromUserInput("EPSG:2903").transform({&place, 1}, site.crs());
        VERIFY_NEAR(valueAt(site, kGroundLayer, place), 7084.06 * 1200.0 / 3937.0, 0.1);

        std::string notes;
        const Progress progress{.onStep = {}, .onNote = [&](const std::string& note) { notes += note; }, .stop = {}};
        QCOMPARE(CloudSource::open(test::sharedPath("data/sites/autzen_park/lidar.las"), {}, progress).heightUnit,
                 0.3048);
        VERIFY_CONTAINS(notes, "--height-unit");
    }

    void aMissingOrImpossibleCrsIsNamed() {
        REQUIRE_SHARED_DATA();
        const fs::path folder = test::sharedPath("data/map_formats");
        VERIFY_CONTAINS(test::errorOf([&] { CloudSource::open(folder / "las12_no_crs.laz", {}, {}); }), "--source-crs");
        VERIFY_CONTAINS(test::errorOf([&] { CloudSource::open(folder / "autzen_thin.copc.laz", {}, {}); }),
                        "only if they are in feet");
        const CloudSource mended = CloudSource::open(folder / "autzen_thin.copc.laz", {"EPSG:2992", true, {}}, {});
        QVERIFY(mended.boundsIn(Crs::fromUserInput("EPSG:26910")).contains({494428.61, 4877455.58}));
    }

    void theGroundFilterAgreesWithTheSurveysClasses() {
        REQUIRE_SHARED_DATA();
        const test::Scratch scratch;
        for (const std::string name :
             {"map_formats/town_las14.laz", "sites/ign_farm/lidar.laz", "map_formats/las12_usfeet.las"}) {
            const fs::path path = test::sharedPath("data/" + name);
            const CloudSource source = CloudSource::open(path, {}, {});
            std::vector<CloudPoint> points = readCloud(path);
            const Bounds window = Bounds::around(
                points.size() > 100000 ? Vec2(484821.0, 6632754.0) : source.summary.bounds.centre(), 100.0);
            std::erase_if(points, [&](const CloudPoint& point) { return !window.contains(point.position.head<2>()); });
            const auto groundOf = [&] {
                const auto writer = CloudWriter::las(scratch / "part.las", "");
                writer->write(points);
                writer->commit();
                const Site site = buildSite({.sources = {{scratch / "part.las", SourceRole::Cloud, "local"}},
                                             .elevationCell = 1.0,
                                             .output = scratch / "site"});
                return site.layer(kGroundLayer)->read(site.bounds());
            };
            for (CloudPoint& point : points) point.position *= source.heightUnit;
            const Raster classified = groundOf();
            for (CloudPoint& point : points) point.classification = 0;
            const Raster filtered = groundOf();
            std::vector<double> errors;
            for (std::size_t i = 0; i < classified.values.size(); ++i)
                if (const float error = filtered.values.at(i) - classified.values[i]; !std::isnan(error))
                    errors.push_back(std::abs(error));
            qInfo("%s: median %.3f m, p95 %.3f m, p99 %.3f m", name.c_str(), median(errors), quantile(errors, 0.95),
                  quantile(errors, 0.99));
            QVERIFY(errors.size() > 2000);
            VERIFY_BELOW(quantile(errors, 0.99), 0.5);
        }
    }
};

CAIRN_TEST(CloudImportTest)
#include "cloud_import_test.moc"
