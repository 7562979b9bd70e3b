#include "engine/site/inspect.hpp"
#include "engine/site/raster/raster_file.hpp"
#include "tests/engine/site/map_fixtures.hpp"

using namespace cairn;
using namespace cairn::test;

// The right values are those of the data's own manifests, which were measured with other tools.
namespace {

struct KnownRaster {
    std::filesystem::path path;
    std::string crs;  // for a file that declares none, the one to give
    Vec2 place;
    std::vector<double> values;
    /// -1 where it is not known.
    int cellsWithoutData = -1;
    double metresPerValue = 1.0;
    std::string bands = {};
    /// The flag that the file must ask for.
    std::string asks = {};
};

std::vector<KnownRaster> knownRasters() {
    const auto f = formatFile;
    const auto s = siteFile;
    const Vec2 town(770575.1, 6277574.9);
    const Vec2 forest(597420.5, 150805.5);
    const Vec2 coast(731456, 5705197);
    const Vec2 farm(484821.25, 6632754.25);
    return {
        {f("geographic_ortho_jpeg.tif"), "EPSG:4326", {9.1739898, 48.5915396}, {227, 177, 148}, 0},
        {f("bgrn_uint16.tif"),
         "EPSG:32631",
         {593420.8, 5747506.9},
         {48, 75, 68, 749},
         0,
         1,
         "blue,green,red,nir",
         "--bands"},
        {f("paletted_landcover_cog.tif"), "EPSG:3857", {-8839483.1, 4843355.26}, {3}},
        {f("drone_ortho_rgba.tif"), "EPSG:32750", {297584.46, 9050543.2}, {83, 82, 64, 255}, 64663},
        {f("ortho_internal_mask.tif"), "EPSG:26913", {519496.19, 4311652.29}, {144, 131, 116}, 2739},
        {f("rotated_sar.tif"), "EPSG:32759", {337214.35, 7840084.47}, {137}, 0},
        {f("town_ortho_cir.tif"), "EPSG:2154", town, {185, 58, 80}, 0, 1, "nir,red,green", "--bands"},
        {f("town_ortho.png"), "EPSG:2154", town, {58, 79, 77}, 0},
        {f("town_ortho_rgb.jp2"), "EPSG:2154", town, {58, 79, 77}, 0},
        {f("satellite_uint16.jp2"), "EPSG:32631", {323705, 4540575}, {368}, 0},
        {f("worldfile_no_crs.jpg"), "EPSG:2286", {1487541.96, 600800.03}, {68, 68, 68}, -1, 1, "", "--source-crs"},
        {f("geographic_dem_nad83.tif"), "EPSG:4269", {-122.2048611, 37.98375}, {251.669}},
        {f("usfeet_dtm.tif"), "EPSG:2903", {1639701, 1454599}, {7084.06}, 4, 1200.0 / 3937.0},
        {f("nodata_geotiff_named.dem"), "EPSG:26710", {562710, 5114985}, {2385}, 96},
        {f("urban_dsm.tif"), "EPSG:25832", {356500.5, 5699599.5}, {120.14}, 0},
        {f("urban_dsm_grid.xyz"), "EPSG:25832", {356480.5, 5699619.5}, {120.04}, 0, 1, "", "--source-crs"},
        {f("gully_nodata_zero.asc"), "EPSG:26913", {559769.5, 4380353.5}, {1701.278}, 2739, 1, "", "--source-crs"},
        {f("n00_e006_3arc_v2.dt1"), "EPSG:4326", {6.65, 0.3}, {584}, 4072},
        {f("N44W072.hgt"), "EPSG:4326", {-71.5, 44.5}, {315}, 0},
        {f("st_helens_usgs.dem"), "EPSG:26710", {562710, 5114970}, {2383}, 4151},
        {s("patterson_forest/ortho_2006.tif"), "EPSG:3358", forest, {165, 181, 148}, 0},
        {s("patterson_forest/ortho_2009.tif"), "EPSG:3358", forest, {82, 99, 90}, 0},
        {s("patterson_forest/ortho_2010.tif"), "EPSG:3358", forest, {90, 99, 90}, 0},
        {s("patterson_forest/ortho_2012.tif"), "EPSG:3358", forest, {115, 123, 90}, 0},
        {s("patterson_forest/ortho_2014.tif"), "EPSG:3358", forest, {90, 115, 99}, 0},
        {s("patterson_forest/dtm_2004.tif"), "EPSG:3358", forest, {99.251}, 0},
        {s("patterson_forest/dtm_2012.tif"), "EPSG:3358", forest, {99.445}, 0},
        {s("patterson_forest/dtm_2016.tif"), "EPSG:3358", forest, {99.443}, 0},
        {s("patterson_forest/dsm_2012.tif"), "EPSG:3358", {597539.5, 151002.5}, {115.050}, 0},
        {s("patterson_forest/canopy_top_2012.tif"), "EPSG:3358", {597539.5, 151002.5}, {115.050}, 226 * 225 - 8743},
        {s("marengo_coast/dsm_20180727.tif"), "EPSG:32754", coast, {5.671}, 30739},
        {s("marengo_coast/dsm_20180925.tif"), "EPSG:32754", coast, {5.662}, 58342},
        {s("marengo_coast/dsm_20190205.tif"), "EPSG:32754", coast, {5.678}, 39868},
        {s("marengo_coast/dsm_20190516.tif"), "EPSG:32754", coast, {5.677}, 64951},
        {s("marengo_coast/ortho_20180727.tif"), "EPSG:32754", coast, {74, 96, 79}},
        {s("marengo_coast/ortho_20180925.tif"), "EPSG:32754", coast, {127, 139, 116}},
        {s("marengo_coast/ortho_20190205.tif"), "EPSG:32754", coast, {168, 158, 155}},
        {s("marengo_coast/ortho_20190516.tif"), "EPSG:32754", coast, {151, 149, 118}},
        {s("ign_farm/ortho.tif"), "EPSG:2154", farm, {88, 101, 81, 139}, 702 * 742 - 335921},
        {s("ign_farm/dsm.tif"), "EPSG:2154", farm, {116.09}, 702 * 742 - 335921},
        {s("ign_farm/dtm.tif"), "EPSG:2154", farm, {104.88}, 702 * 742 - 335921},
        {s("autzen_park/ortho.jpg"), "NAD_1983_HARN_Lambert_Conformal_Conic", {636500, 849200}, {141, 141, 107}},
        {s("gale_mars/dem.tif"), "Mars2000 Equidistant Cylindrical clon0", {8142580.5, -276623.5}, {-4458.708}, 0},
        {s("gale_mars/ortho.tif"), "Mars2000 Equidistant Cylindrical clon0", {8142580.5, -276623.5}, {53, 81, 68}, 0},
        {s("hinwil_farm/dem.tif"), "EPSG:21781", {703730, 241048}, {536.607}, 0},
        {s("hinwil_farm/ortho.tif"), "EPSG:21781", {703730, 241048}, {154, 155, 138, 255}, 0},
        {s("sertig_mountain/dem.tif"), "EPSG:21781", {783845.5, 177548.5}, {1917.467}, 0},
        {s("sertig_mountain/ortho.tif"), "EPSG:21781", {783845.5, 177548.5}, {51, 82, 68, 255}, 0},
    };
}

std::string openFlagOf(const std::vector<Question>& questions) {
    const auto open = std::ranges::find_if(questions, [](const Question& question) { return !question.assumed; });
    return open == questions.end() ? "" : open->flag();
}

/// Where `place`, in the source's CRS, lies in the site.
Vec2 inSite(const Site& site, const SourceFile& source, Vec2 place) {
    RasterFile(source).facts().crs->transform({&place, 1}, site.crs());
    return place;
}

}  // namespace

class RealMapsTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void initTestCase() { REQUIRE_SHARED_DATA(); }

    void rastersGiveTheirValuesOrNameTheirAmbiguity_data() {
        QTest::addColumn<int>("row");
        for (int row = 0; const KnownRaster& known : knownRasters())
            QTest::newRow((known.path.parent_path().filename() / known.path.filename()).c_str()) << row++;
    }

    void rastersGiveTheirValuesOrNameTheirAmbiguity() {
        QFETCH(int, row);
        const KnownRaster known = knownRasters()[static_cast<std::size_t>(row)];
        SourceFile source{known.path, likelyRole(known.path)};
        QCOMPARE(openFlagOf(RasterFile(source).facts().questions), known.asks);
        if (!known.asks.empty()) VERIFY_CONTAINS(errorOf([&] { estimateSite({.sources = {source}}); }), known.asks);
        if (known.asks == "--bands") answer(source, Question::Topic::Bands, known.bands);
        if (known.asks == "--source-crs") answer(source, Question::Topic::Crs, known.crs);
        QVERIFY(estimateSite({.sources = {source}}).bytes > 0);

        RasterFile file(source);
        const RasterFile::Facts& facts = file.facts();
        QCOMPARE(facts.crs->name(), known.crs);
        QCOMPARE(facts.heightUnit, known.metresPerValue);
        const std::vector<double> values = rawValuesAt(source, known.place);
        QCOMPARE(values.size(), known.values.size());
        const bool lossy = known.path.filename().string().find("jp") != std::string::npos;
        for (std::size_t band = 0; band < values.size(); ++band)
            VERIFY_NEAR(values[band], known.values[band], lossy ? 2.0 : 0.006);
        if (known.cellsWithoutData < 0) return;
        const Raster all = file.read({0, 0, facts.columns, facts.rows}, facts.columns, facts.rows, file.bands());
        QCOMPARE(std::ranges::count_if(all.band(0), [](float value) { return std::isnan(value); }),
                 known.cellsWithoutData);
    }

    void cloudsGiveTheirPointsOrNameTheirAmbiguity() {
        for (const auto& [name, points, asks] :
             std::vector<std::tuple<std::string, std::uint64_t, bool>>{{"las12_usfeet.las", 23875, false},
                                                                       {"las12_geographic.las", 5380, false},
                                                                       {"las14_wkt_and_geokeys.las", 25408, false},
                                                                       {"las12_no_crs.laz", 17845, true},
                                                                       {"town_las14.laz", 60653, false},
                                                                       {"autzen_thin.copc.laz", 1065, true},
                                                                       {"autzen_utm_binary.pcd", 1065, true},
                                                                       {"town_binary.ply", 15164, true},
                                                                       {"town_points.xyz", 6066, true}}) {
            const MapFileInfo info = inspectMapFile(formatFile(name));
            QCOMPARE(info.points, points);
            QCOMPARE(openFlagOf(info.questions), asks ? "--source-crs" : "");
        }
    }

    void trapsComeOutRightInTheSite() {
        const Scratch scratch;
        const auto sampleOf = [&](const SourceFile& source, const Vec2& place, const std::string& crs) {
            const Crs siteCrs = estimateSite({.sources = {source}}).crs;
            Vec2 at = place;
            RasterFile(source).facts().crs->transform({&at, 1}, siteCrs);
            const Site site =
                buildSite({.sources = {source}, .bounds = Bounds::around(at, 40.0), .output = scratch / "site"});
            return site.crs().name() == crs ? sampleSite(site, at) : SiteSample{};
        };
        using Rgb = std::array<int, 3>;
        QCOMPARE(sampleOf({formatFile("paletted_landcover_cog.tif")}, {-8839483.1, 4843355.26}, "EPSG:32617").rgb,
                 (Rgb{38, 115, 0}));
        QCOMPARE(sampleOf({formatFile("town_ortho.png")}, {770575.1, 6277574.9}, "EPSG:2154").rgb, (Rgb{58, 79, 77}));
        VERIFY_NEAR(sampleOf({formatFile("usfeet_dtm.tif"), SourceRole::Dem}, {1639701, 1454599}, "EPSG:32613")
                        .elevation.value_or(0),
                    7084.06 * 1200.0 / 3937.0, 0.1);
        const SourceFile bgrn{.path = formatFile("bgrn_uint16.tif"), .bands = {"blue", "green", "red", "nir"}};
        const Rgb plant = sampleOf(bgrn, {593420.8, 5747506.9}, "EPSG:32631").rgb.value();
        QVERIFY(plant[1] > plant[0] && plant[0] > plant[2]);
        QCOMPARE(inspectMapFile(formatFile("n00_e006_3arc_v2.dt1")).verticalDatum, "EGM96 geoid");
    }

    void allSevenSitesBuild_data() {
        QTest::addColumn<QString>("files");  // the folder, the image and the heights
        QTest::addColumn<QString>("crs");
        QTest::addColumn<QList<double>>("place");  // with its height, and a tolerance for layers that are resampled
        using L = QList<double>;
        QTest::newRow("forest") << "patterson_forest ortho_2012.tif dtm_2012.tif"
                                << "EPSG:3358" << L{597420.5, 150805.5, 99.445, 0.001};
        QTest::newRow("coast") << "marengo_coast ortho_20190516.tif dsm_20190516.tif"
                               << "EPSG:32754" << L{731456, 5705197, 5.677, 0.1};
        QTest::newRow("farm") << "ign_farm ortho.tif dtm.tif"
                              << "EPSG:2154" << L{484821.25, 6632754.25, 104.88, 0.006};
        QTest::newRow("park") << "autzen_park ortho.jpg lidar.las"
                              << "EPSG:32610" << L{636500, 849200, 0.3048 * 430.0, 7.0};
        QTest::newRow("mars") << "gale_mars ortho.tif dem.tif"
                              << "Mars2000 Equidistant Cylindrical clon0" << L{8142580.5, -276623.5, -4458.708, 0.001};
        QTest::newRow("hinwil") << "hinwil_farm ortho.tif dem.tif"
                                << "EPSG:21781" << L{703730, 241048, 536.607, 0.001};
        QTest::newRow("mountain") << "sertig_mountain ortho.tif dem.tif"
                                  << "EPSG:21781" << L{783845.5, 177548.5, 1917.467, 0.001};
    }

    void allSevenSitesBuild() {
        QFETCH(QString, files);
        QFETCH(QString, crs);
        QFETCH(QList<double>, place);
        const Scratch scratch;
        const auto path = [&](int part) {
            return siteFile((files.split(' ')[0] + '/' + files.split(' ')[part]).toStdString());
        };
        const SourceFile image{path(1)};
        const Site site = buildSite({.sources = {image, {path(2), likelyRole(path(2))}}, .output = scratch / "site"});
        QCOMPARE(site.crs().name(), crs.toStdString());
        const SiteSample sample = sampleSite(site, inSite(site, image, {place[0], place[1]}));
        VERIFY_NEAR(sample.elevation.value(), place[2], place[3]);
        QVERIFY(sample.rgb && sample.slope);
    }

    void whatIsAssumedIsSaid() {
        const Scratch scratch;
        std::string notes;
        const Site site = buildSite({.sources = {{siteFile("marengo_coast/ortho_20180925.tif")},
                                                 {siteFile("marengo_coast/dsm_20180925.tif"), SourceRole::Dsm}},
                                     .output = scratch / "site"},
                                    noting(notes));
        for (const char* said :
             {"taking --nodata -10000", "taking --nodata 0", "has no data", "also serves as the ground"})
            VERIFY_CONTAINS(notes, said);
        const Raster ground = site.layer(kGroundLayer)->read(site.bounds());
        QVERIFY(std::ranges::none_of(ground.values, [](float height) { return height < -1.0F; }));
    }
};

CAIRN_TEST(RealMapsTest)
#include "real_maps_test.moc"
