#include <gdal.h>
#include <sys/resource.h>

#include <fmt/format.h>

#include <csignal>

#include "engine/base/parallel.hpp"
#include "engine/geo/gdal_support.hpp"
#include "engine/site/align.hpp"
#include "engine/site/crop.hpp"
#include "engine/site/pack.hpp"
#include "engine/site/route.hpp"
#include "tests/engine/site/map_fixtures.hpp"

using namespace cairn;
using namespace cairn::test;
namespace fs = std::filesystem;

namespace {

const Vec2 kMiddle = kHillGrid.centreOf(300, 150);

/// While it lives, no file can grow past 20 kB, as on a full disk.
class FullDisk {
public:
    FullDisk() : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
        getrlimit(RLIMIT_FSIZE, &before_);
        const rlimit small{20'000, before_.rlim_max};
        setrlimit(RLIMIT_FSIZE, &small);
    }
    ~FullDisk() {
        setrlimit(RLIMIT_FSIZE, &before_);
        std::signal(SIGXFSZ, handler_);
    }

private:
    void (*handler_)(int);
    rlimit before_{};
};

void replaceIn(const fs::path& path, const std::string& old, const std::string& replacement) {
    std::string text = readFile(path);
    writeFile(path, text.replace(text.find(old), old.size(), replacement));
}

}  // namespace

class SiteStoreTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void cellsAndCoordinatesComeBackExactly() {
        const Scratch scratch;
        hillSite(scratch / "site");
        const Site site = Site::open(scratch / "site");
        const Raster ground = site.layer(kGroundLayer)->read(site.bounds());
        QVERIFY(ground.grid.west == kHillGrid.west && ground.grid.north == kHillGrid.north);
        QVERIFY(ground.values == rasterOf(kHillGrid, hillHeight).values);
        QCOMPARE(site.verticalDatum(), "unknown");
        QVERIFY(!site.layer(kSurfaceLayer) && !site.attachment("nothing"));
    }

    void aWindowContinuesWithNoDataBeyondTheEdge() {
        const Scratch scratch;
        const Site site = hillSite(scratch / "site");
        const Raster corner = site.layer(kImageLayer)->read(Bounds::around({kHillGrid.west, kHillGrid.north}, 5.0));
        QCOMPARE(corner.grid.columns, 10);
        QVERIFY(std::isnan(corner.at(4, 5)) && std::isnan(corner.at(5, 4)) && !std::isnan(corner.at(5, 5, 2)));
        for (const std::string& name : site.layerNames()) {
            for (const double cell : {1.0, 4.0}) {
                const Raster all = site.layer(name)->read(site.bounds().grown(300.0), cell);
                QCOMPARE(std::ranges::count_if(all.band(0), [](float value) { return !std::isnan(value); }),
                         std::lround(600 * 300 / (cell * cell)));
            }
        }
        QVERIFY(std::isnan(site.layer(kImageLayer)->read(Bounds::around({0.0, 0.0}, 5.0)).values[0]));
    }

    void overviewsAreMeansInTheRightPlace() {
        const Scratch scratch;
        const Raster coarse = hillSite(scratch / "site").layer(kGroundLayer)->read(kHillGrid.bounds(), 5.0);
        QCOMPARE(coarse.grid.cell, 4.0);
        VERIFY_BELOW(worstError(coarse, hillHeight), 0.02);
    }

    void threadsReadAlikeFromMoreThanTheCacheHolds() {
        const Scratch scratch;
        const Grid wide{0.0, 256.0, 1.0, 256 * 70, 256};
        SiteEditor editor = SiteEditor::create(scratch / "site", utm32(), wide.bounds());
        editor.putLayer({"wide", {"a", "b", "c", "d"}, Storage::Byte}, wide, [](const Grid& tile) {
            Raster raster(tile, 4);
            std::ranges::fill(raster.values, static_cast<float>(tile.west / 256.0));
            return raster;
        });
        const auto layer = editor.commit().layer("wide");
        std::atomic<int> right = 0;
        forEachBlock(210, 1, [&](std::size_t i, std::size_t) {
            const auto tile = static_cast<double>(i % 70);
            right += layer->read(Bounds::around({tile * 256.0 + 9.0, 9.0}, 2.0)).at(1, 1, 3) == tile ? 1 : 0;
        });
        QCOMPARE(right.load(), 210);
    }

    void anEditShowsOnlyOnCommitAndNotToOpenSites() {
        const Scratch scratch;
        const Site before = hillSite(scratch / "site");
        const Raster flat = rasterOf(kHillGrid, [](const Vec2&) { return 5.0; });
        SiteEditor::open(scratch / "site").putLayer({kGroundLayer, {"height"}}, flat);
        QCOMPARE(Site::open(scratch / "site").checksum(), before.checksum());
        QCOMPARE(entriesIn(scratch / "site/layers"), 2);

        SiteEditor editor = SiteEditor::open(scratch / "site");
        editor.putLayer({kGroundLayer, {"height"}}, flat);
        VERIFY_CONTAINS(errorOf([&] { SiteEditor::open(scratch / "site"); }), "is being changed by another program");
        QVERIFY(editor.commit().checksum() != before.checksum());
        QCOMPARE(entriesIn(scratch / "site/layers"), 2);
        QCOMPARE(*sampleSite(Site::open(scratch / "site"), kMiddle).elevation, 5.0);
        VERIFY_NEAR(*sampleSite(before, kMiddle).elevation, hillHeight(kMiddle), 1e-4);
    }

    void aFullDiskLeavesTheOldSiteWhole() {
        const Scratch scratch;
        const Site site = hillSite(scratch / "site");
        std::array<std::string, 2> errors;
        {
            const FullDisk full;
            errors = {errorOf([&] { hillSite(scratch / "site"); }), errorOf([&] { packSite(site, scratch / "pack"); })};
        }
        VERIFY_CONTAINS(errors[0], "/site/layers/ground.tif: cannot be written");
        VERIFY_CONTAINS(errors[1], "pack: cannot be written");
        QCOMPARE(verifySite(Site::open(scratch / "site")), 3U);
        QCOMPARE(entriesIn(scratch / ""), 1);
    }

    void whatAKilledBuildLeftIsClearedByTheNext() {
        const Scratch scratch;
        writeFile(scratch / ".partial-99999999-0-site/layers/big.tif", "no process has so high a number");
        writeFile(scratch / ".partial-99999999-0-other/kept", "another site's");
        hillSite(scratch / "site");
        QVERIFY(!fs::exists(scratch / ".partial-99999999-0-site") && fs::exists(scratch / ".partial-99999999-0-other"));
    }

    void aLearnedSlopeComesBeforeTheGrounds() {
        const Scratch scratch;
        const Site site = hillSite(scratch / "site");
        const double rise =
            std::hypot(6.0 / 23.0 * std::cos(kMiddle.x() / 23.0), 4.0 / 17.0 * std::sin(kMiddle.y() / 17.0));
        VERIFY_NEAR(*sampleSite(site, kMiddle).slope, std::atan(rise), 1e-3);
        QVERIFY(!sampleSite(site, kMiddle).slopeSigma);
        VERIFY_CONTAINS(errorOf([&] { sampleSite(site, {1.0, 2.0}); }), "1, 2 lies outside it");

        SiteEditor editor = SiteEditor::open(scratch / "site");
        editor.putLayer({learnedName("rover", "slope"), {"slope", "slope_sigma"}},
                        rasterOf(
                            kHillGrid, [](const Vec2&) { return 0.25; }, 2));
        const SiteSample learned = sampleSite(editor.commit(), kMiddle);
        QVERIFY(learned.slope == 0.25 && learned.slopeSigma == 1.25);
    }

    void otherProgramsSeeAnAlignedLayerInItsPlace() {
        const Scratch scratch;
        hillSite(scratch / "site");
        shiftLayers(scratch / "site", {kGroundLayer, kImageLayer}, {3.5, 0.0, 0.0});
        int seen = 0;
        for (const fs::directory_entry& entry : fs::directory_iterator(scratch / "site/layers")) {
            if (entry.path().extension() != ".tif") continue;
            std::array<double, 6> transform{};
            GDALGetGeoTransform(tryOpenRaster(entry.path()).get(), transform.data());
            QCOMPARE(transform[0], kHillGrid.west + 3.5);
            QCOMPARE(Crs::fromUserInput(entry.path().string()).name(), "EPSG:32632");
            ++seen;
        }
        QCOMPARE(seen, 2);
    }

    void aPackStandsAloneAndUnpacks() {
        const Scratch scratch;
        hillSite(scratch / "site");
        const Site site = shiftLayers(scratch / "site", {kGroundLayer}, {0.0, 0.0, 2.0});
        packSite(site, scratch / "pack");
        fs::remove_all(scratch / "site");

        const Site packed = Site::open(scratch / "pack");
        QCOMPARE(packed.checksum(), site.checksum());
        QCOMPARE(*packed.attachment(learnedName("rover", "appearance.json")), "learned");
        VERIFY_NEAR(*sampleSite(packed, kMiddle).elevation, hillHeight(kMiddle) + 2.0, 1e-4);
        VERIFY_CONTAINS(errorOf([&] { SiteEditor::open(scratch / "pack"); }), "map unpack");
        QCOMPARE(unpackSite(packed, scratch / "again").checksum(), site.checksum());
        VERIFY_NEAR(*sampleSite(undoAlignment(scratch / "again", {kGroundLayer}), kMiddle).elevation,
                    hillHeight(kMiddle), 1e-4);
    }

    void damageToAPackIsFound() {
        const Scratch scratch;
        packSite(hillSite(scratch / "site"), scratch / "pack");
        std::string bytes = readFile(scratch / "pack");
        const auto verify = [&](const std::string& content) {
            return errorOf([&] { verifySite(Site::open(scratch.write("damaged", content))); });
        };
        QCOMPARE(verify(bytes), "");
        VERIFY_CONTAINS(verify(bytes.substr(0, bytes.size() / 2)), "damaged or cut short");
        VERIFY_CONTAINS(verify(std::string(bytes).replace(bytes.find("512345"), 1, "6")), "site.json does not match");
        bytes[bytes.size() / 3] ^= 1;
        VERIFY_CONTAINS(verify(bytes), "the checksum is wrong for layers/");
    }

    void aNewerOrDamagedSiteIsRefused() {
        const Scratch scratch;
        hillSite(scratch / "site");
        const std::string whole = readFile(scratch / "site/site.json");
        for (const auto& [old, replacement, complaint] : std::vector<std::array<std::string, 3>>{
                 {"\"version\": 1", "\"version\": 2", "use a newer Cairn"},
                 {"layers/ground", "../ground", "lies outside the site"},
                 {"\"columns\": 600", "\"columns\": 6000", "the layer 'ground' is damaged"},
                 {"\"cell\": 1.0", "\"cell\": 0", "grid is impossible"},
                 {"\"bounds\"", "bounds", "site.json is damaged"}}) {
            writeFile(scratch / "site/site.json", whole);
            replaceIn(scratch / "site/site.json", old, replacement);
            VERIFY_CONTAINS(errorOf([&] { Site::open(scratch / "site"); }), complaint);
        }
    }

    void aCorridorKeepsCellsAlignmentAndModelsNearTheRoute() {
        const Scratch scratch;
        hillSite(scratch / "site");
        const Site site = shiftLayers(scratch / "site", {kGroundLayer}, {2.25, -1.0, 0.5});
        const Site crop = cropSite(site, {.route = {kMiddle - Vec2(100, 100), kMiddle + Vec2(100, 100)},
                                          .margin = 20.0,
                                          .output = scratch / "crop"});
        QCOMPARE(crop.bounds().width(), 240.0);
        QCOMPARE(crop.layer(kGroundLayer)->info().offset, Vec3(2.25, -1.0, 0.5));
        QCOMPARE(crop.attachmentNames(), site.attachmentNames());
        QCOMPARE(sampleSite(crop, kMiddle + Vec2(13, -13)).elevation,
                 sampleSite(site, kMiddle + Vec2(13, -13)).elevation);
        const SiteSample outside = sampleSite(crop, kMiddle + Vec2(17, -17));
        QVERIFY(!outside.elevation && !outside.rgb);
        VERIFY_CONTAINS(errorOf([&] {
                            cropSite(site, {.bounds = Bounds{0, 0, 9, 9}, .output = scratch / "none"});
                        }),
                        "nothing of it lies within the crop");
    }

    void routesAreReadFromEveryFormat() {
        const Scratch scratch;
        const Vec2 end = *utm32().fromLatLon({48.5, 9.25});
        for (const auto& [name, content] : std::vector<std::array<std::string, 2>>{
                 {"a.gpx",
                  "<?xml version='1.0'?><gpx version='1.1'><wpt lat='1' lon='1'/><trk><trkseg>"
                  "<trkpt lat='48' lon='9'/><trkpt lat='48.5' lon='9.25'/></trkseg></trk></gpx>"},
                 {"a.geojson", "{\"type\": \"LineString\", \"coordinates\": [[9, 48], [9.25, 48.5]]}"},
                 {"a.kml",
                  "<?xml version='1.0'?><kml xmlns='http://www.opengis.net/kml/2.2'><Document><Placemark>"
                  "<LineString><coordinates>9,48 9.25,48.5</coordinates></LineString></Placemark></Document></kml>"},
                 {"a.csv", "lat,lon\n48,9\n48.5,9.25\n"},
                 {"b.csv", fmt::format("x,y\n0,0\n{},{}\n", end.x(), end.y())}}) {
            const std::vector<Vec2> route = readRoute(scratch.write(name, content), utm32());
            QCOMPARE(route.size(), 2U);
            VERIFY_BELOW((route.back() - end).norm(), 1e-6);
        }
        VERIFY_CONTAINS(errorOf([&] { readRoute(scratch.write("one.csv", "x,y\n1,2\n"), utm32()); }), "holds no route");

        const auto after =
            [&](const std::string& geometry) {
                return readRoute(scratch.write("two.geojson", R"({"type": "FeatureCollection", "features": [
                {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[9, 48], [9.25, 48.5]]}},
                {"type": "Feature", "geometry": )" + geometry + "}]}"),
                                 utm32());
            };
        QCOMPARE(after("null").size(), 2U);
        VERIFY_CONTAINS(errorOf([&] { after(R"({"type": "LineString", "coordinates": [[null, 48], [9, 49]]})"); }),
                        "a coordinate is not a number");
    }
};

CAIRN_TEST(SiteStoreTest)
#include "site_store_test.moc"
