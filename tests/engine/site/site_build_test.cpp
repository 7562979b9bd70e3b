#include <nlohmann/json.hpp>

#include <fmt/format.h>

#include "engine/base/parallel.hpp"
#include "engine/site/tiles.hpp"
#include "tests/engine/site/map_fixtures.hpp"

using namespace cairn;
using namespace cairn::test;
namespace fs = std::filesystem;

namespace {

SourceFile dem(const fs::path& path, const Raster& heights, const Crs& crs = utm32()) {
    writeGeoTiff(path, heights, crs, {"height"});
    return {path, SourceRole::Dem};
}

/// A VRT, which can say of `file` whatever a GeoTIFF could.
fs::path vrt(const fs::path& path, int columns, int rows, const std::string& transform, const std::string& bands,
             const std::string& crs = "EPSG:32632") {
    writeFile(path, fmt::format("<VRTDataset rasterXSize='{}' rasterYSize='{}'><SRS>{}</SRS>"
                                "<GeoTransform>{}</GeoTransform>{}</VRTDataset>",
                                columns, rows, crs, transform, bands));
    return path;
}

std::string vrtBand(const std::string& type, const fs::path& file, int band = 1, const std::string& tags = "") {
    return fmt::format(
        "<VRTRasterBand dataType='{}'>{}<SimpleSource><SourceFilename>{}</SourceFilename>"
        "<SourceBand>{}</SourceBand></SimpleSource></VRTRasterBand>",
        type, tags, file.string(), band);
}

Raster inner(const Site& site, const std::string& layer, double margin) {
    return site.layer(layer)->read(site.bounds().grown(-margin));
}

}  // namespace

class SiteBuildTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void aSourceInTheSitesCrsKeepsItsGrid() {
        const Scratch scratch;
        const Raster hills = rasterOf(kHillGrid, hillHeight);
        const Site site = buildSite({.sources = {dem(scratch / "dem.tif", hills)}, .output = scratch / "site"});
        fs::remove(scratch / "dem.tif");
        QVERIFY(Site::open(scratch / "site").layer(kGroundLayer)->read(site.bounds()).values == hills.values);
    }

    void aReprojectedMosaicHasNoSeamsAndNoTurn() {
        // The next zone's grid is turned by 4.5 degrees against this one.
        const Scratch scratch;
        BuildOptions options{.crs = "EPSG:32633", .output = scratch / "site"};
        for (int tile = 0; tile < 60; ++tile)
            options.sources.push_back(
                dem(scratch / fmt::format("{}.tif", tile),
                    rasterOf(partOf(kHillGrid, tile % 10 * 30, tile / 10 * 50, 30, 50), hillHeight)));
        VERIFY_CONTAINS(
            errorOf([&] { buildSite({.sources = options.sources, .crs = "EPSG:3857", .output = options.output}); }),
            "% out of scale");
        const Site site = buildSite(options);
        const Raster ground = site.layer(kGroundLayer)->read(Bounds::around(site.bounds().centre(), 60.0));
        QVERIFY(std::ranges::none_of(ground.values, [](float height) { return std::isnan(height); }));
        VERIFY_BELOW(worstError(ground,
                                [&](Vec2 place) {
                                    site.crs().transform({&place, 1}, utm32());
                                    return hillHeight(place);
                                }),
                     0.002);

        const auto oneThread = limitThreads(1);
        QCOMPARE(buildSite(options).checksum(), site.checksum());
    }

    void laterSourcesCoverEarlierOnesExceptWhereTheyHaveNoData() {
        const Scratch scratch;
        Raster patch =
            rasterOf({kHillGrid.west + 10.25, kHillGrid.north - 10.0, 0.5, 40, 40}, [](const Vec2&) { return 7.0; });
        std::ranges::fill(patch.band(0).subspan(800), kNoValue);
        const Site site =
            buildSite({.sources = {dem(scratch / "a.tif", rasterOf(partOf(kHillGrid, 0, 0, 50, 50), hillHeight)),
                                   dem(scratch / "b.tif", patch)},
                       .output = scratch / "site"});
        QCOMPARE(site.layer(kGroundLayer)->info().grid.cell, 0.5);
        QCOMPARE(*sampleSite(site, patch.grid.centreOf(20, 10)).elevation, 7.0);
        VERIFY_NEAR(*sampleSite(site, patch.grid.centreOf(20, 30)).elevation, hillHeight(patch.grid.centreOf(20, 30)),
                    0.01);
    }

    void southUpAndRotatedGridsLandInTheirPlace() {
        const Scratch scratch;
        for (const Mat2& axes :
             {Mat2(Mat2::Identity()), Mat2(Eigen::Rotation2Dd(1.8).toRotationMatrix() * Eigen::Scaling(1.0, -1.0))}) {
            const Vec2 corner(512'000.0, 5'400'000.0);
            dem(scratch / "cells.tif", rasterOf({0.0, 0.0, 1.0, 100, 100}, [&](const Vec2& at) {
                    return hillHeight(corner + axes * Vec2(at.x(), -at.y()));
                }));
            const std::string transform = fmt::format("{},{},{},{},{},{}", corner.x(), axes(0, 0), axes(0, 1),
                                                      corner.y(), axes(1, 0), axes(1, 1));
            const fs::path file =
                vrt(scratch / "a.vrt", 100, 100, transform, vrtBand("Float32", scratch / "cells.tif"));
            const Site site = buildSite({.sources = {{file, SourceRole::Dem}}, .output = scratch / "site"});
            VERIFY_BELOW(worstError(inner(site, kGroundLayer, 20.0), hillHeight), 0.002);
        }
    }

    void coarseningAveragesAndDoesNotAlias() {
        const Scratch scratch;
        const auto rippled = [](const Vec2& at) {
            return hillHeight(at) + std::cos(kPi * (at.x() - kHillGrid.west - 0.5));
        };
        const Site site = buildSite({.sources = {dem(scratch / "dem.tif", rasterOf(kHillGrid, rippled))},
                                     .elevationCell = 4.0,
                                     .output = scratch / "site"});
        VERIFY_BELOW(worstError(inner(site, kGroundLayer, 12.0), hillHeight), 0.03);
    }

    void scaledHeightsInFeetOnADeclaredDatumBecomeMetres() {
        const Scratch scratch;
        dem(scratch / "cells.tif", rasterOf({0.0, 0.0, 1.0, 9, 9}, [](const Vec2&) { return 1000.0; }));
        const std::string band = vrtBand("Int16", scratch / "cells.tif", 1, "<Scale>0.5</Scale><Offset>100</Offset>");
        const auto build = [&](const std::string& crs, const std::string& unit) {
            const fs::path file = vrt(scratch / "a.vrt", 9, 9, "500000,1,0,4000000,0,-1", band, crs);
            return buildSite(
                {.sources = {{.path = file, .role = SourceRole::Dem, .heightUnit = unit}}, .output = scratch / "site"});
        };
        const Site declared = build("EPSG:26917+6360", "");
        VERIFY_NEAR(*sampleSite(declared, {500'004.0, 3'999'996.0}).elevation, 600.0 * 1200.0 / 3937.0, 1e-4);
        QCOMPARE(declared.verticalDatum(), "North American Vertical Datum 1988");
        const Site told = build("EPSG:26917", "ft");
        VERIFY_NEAR(*sampleSite(told, {500'004.0, 3'999'996.0}).elevation, 182.88, 1e-4);
        QCOMPARE(told.verticalDatum(), "unknown");
    }

    void aPlateausUntaggedZeroIsNoDataButTheSeasIsNot() {
        const Scratch scratch;
        const Grid grid = partOf(kHillGrid, 0, 0, 20, 20);
        const auto shoreOf = [&](double land) {
            dem(scratch / "cells.tif", rasterOf(grid, [&](const Vec2& at) {
                    return at.x() < grid.west + 5.0 ? 0.0 : land + at.x() - grid.west;
                }));
            const fs::path file =
                vrt(scratch / "a.vrt", 20, 20, "500000,1,0,20,0,-1", vrtBand("Float32", scratch / "cells.tif"));
            return sampleSite(buildSite({.sources = {{file, SourceRole::Dem}}, .output = scratch / "site"}),
                              {500'001.0, 9.0})
                .elevation;
        };
        QVERIFY(!shoreOf(800.0));
        QCOMPARE(shoreOf(0.0), 0.0);
    }

    void infraredThatIsTaggedAsAlphaIsKept() {
        const Scratch scratch;
        dem(scratch / "cells.tif", rasterOf({0.0, 0.0, 1.0, 20, 20}, [](const Vec2& at) { return 9.5 + at.x(); }));
        std::string bands;
        for (const std::string colour : {"Red", "Green", "Blue", "Alpha"})
            bands += vrtBand("Byte", scratch / "cells.tif", 1, "<ColorInterp>" + colour + "</ColorInterp>");
        std::string notes;
        const Site site = buildSite(
            {.sources = {{vrt(scratch / "a.vrt", 20, 20, "500000,1,0,20,0,-1", bands)}}, .output = scratch / "site"},
            noting(notes));
        QCOMPARE(sampleSite(site, {500'003.5, 9.0}).nir, 13);
        VERIFY_CONTAINS(notes, "taking --bands red,green,blue,nir");
    }

    void degreesAcrossTheDateLineAndOnMarsGetAMetricCrs() {
        const Scratch scratch;
        const Raster heights =
            rasterOf({179.99, -16.0, 0.001, 20, 20}, [](const Vec2& at) { return 1000.0 * (at.x() - 179.99); });
        const Site fiji = buildSite({.sources = {dem(scratch / "a.tif", heights, Crs::fromUserInput("EPSG:4326"))},
                                     .output = scratch / "site"});
        VERIFY_NEAR(*sampleSite(fiji, *fiji.crs().fromLatLon({-16.01, -179.995})).elevation, 15.0, 0.6);
        const Site mars =
            buildSite({.sources = {dem(scratch / "b.tif", heights, Crs::fromUserInput("+proj=longlat +R=3396190"))},
                       .output = scratch / "site"});
        QVERIFY(!mars.crs().onEarth());
        VERIFY_NEAR(mars.bounds().height(), radians(0.02) * 3'396'190.0, 1.0);
        VERIFY_CONTAINS(errorOf([&] {
                            buildSite({.sources = {{scratch / "a.tif", SourceRole::Dem}, {scratch / "b.tif"}},
                                       .output = scratch / "site"});
                        }),
                        "b.tif: its CRS");
    }

    void sidecarsMayBeSavedAsWindowsSavesThem() {
        const Scratch scratch;
        const auto asUtf16 = [](const std::string& text) {
            std::string bytes = "\xFF\xFE";
            for (const char letter : text) bytes += {letter, '\0'};
            return bytes;
        };
        const SourceFile image{scratch.write("a.pgm", "P5 8 5 255 " + std::string(40, 'x'))};
        scratch.write("a.wld", asUtf16("2\r\n0\r\n0\r\n-2\r\n500001,5\r\n99\r\n"));
        scratch.write("a.prj", asUtf16("EPSG:32632\r\n"));
        const BuildEstimate estimate = estimateSite({.sources = {image}});
        QVERIFY(estimate.crs.sameAs(utm32()) && estimate.bounds.west == 500'000.5 && estimate.bounds.south == 90.0);
        scratch.write("a.wld", "2 0 0");
        VERIFY_CONTAINS(errorOf([&] { estimateSite({.sources = {image}}); }), "a.wld: is not a world file");
    }

    void aHugeMosaicIsRefusedAtOnceButCanBeCropped() {
        const Scratch scratch;
        dem(scratch / "cells.tif", rasterOf({0.0, 0.0, 1.0, 50, 50}, [](const Vec2&) { return 3.0; }));
        BuildOptions options{.sources = {{vrt(scratch / "huge.vrt", 1'000'000, 1'000'000, "500000,0.1,0,5000000,0,-0.1",
                                              vrtBand("Float32", scratch / "cells.tif")),
                                          SourceRole::Dem}},
                             .output = scratch / "site"};
        VERIFY_CONTAINS(errorOf([&] { buildSite(options); }), "crop it with --bounds, or coarsen it with --dem-cell");
        options.bounds = Bounds{500'000.0, 4'999'997.0, 500'003.0, 5'000'000.0};
        QCOMPARE(estimateSite(options).bytes, 30U * 30U * 4U * 4U / 3U);
        QCOMPARE(*sampleSite(buildSite(options), options.bounds->centre()).elevation, 3.0);
    }

    void badInputIsNamedAndLeavesNothing() {
        const Scratch scratch;
        const Scratch out;
        const SourceFile good = dem(scratch / "dem.tif", rasterOf(kHillGrid, hillHeight));
        dem(scratch / "far.tif", rasterOf(partOf(kHillGrid, 5000, 0, 9, 9), hillHeight));
        const std::string bytes = readFile(good.path);
        const auto errorWith = [&](const SourceFile& source) {
            return errorOf([&] { buildSite({.sources = {good, source}, .output = out / "site"}); });
        };
        VERIFY_CONTAINS(errorWith({scratch / "missing.tif"}), "missing.tif: no such file");
        VERIFY_CONTAINS(errorWith({scratch / "far.tif"}), "far.tif: does not overlap");
        VERIFY_CONTAINS(errorWith({scratch.write("notes.tif", "words")}), "notes.tif: is no raster");
        VERIFY_CONTAINS(errorWith({scratch.write("cut.tif", bytes.substr(0, bytes.size() / 2))}),
                        "cut.tif: is damaged");
        VERIFY_CONTAINS(errorWith({scratch.write("photo.pgm", "P5 2 2 255 " + std::string(40, 'x'))}),
                        "does not say where it lies");
        VERIFY_CONTAINS(errorWith({.path = good.path, .crs = "EPSG:4326", .overrideCrs = true}),
                        "cannot be in EPSG:4326");

        std::stop_source stop;
        const Progress stopping{
            [&](const std::string& stage, double) { stage == "Writing ground" && stop.request_stop(); },
            {},
            stop.get_token()};
        VERIFY_CONTAINS(errorOf([&] { buildSite({.sources = {good}, .output = out / "site"}, stopping); }),
                        "cancelled");
        QCOMPARE(entriesIn(out / ""), 0);
    }

    void theCommandsWorkTogether() {
        const Scratch scratch;
        const std::string file =
            dem(scratch / "dem.tif", rasterOf({-20.0, 20.0, 1.0, 40, 40}, [](const Vec2&) { return 10.0; })).path;
        const std::string site = scratch / "site";
        QCOMPARE(runCairn({"map", "build", "--dsm", file, "--source-crs", "dem.tif=local", "--override-crs",
                           "--height-unit", "ft", "-o", site})
                     .status,
                 0);
        QCOMPARE(runCairn({"map", "align", site, "--layer", "ground", "--offset", "-2,1", "--raise", "1"}).status, 0);
        const auto sample = nlohmann::json::parse(runCairn({"map", "sample", site, "-5", "-6.5", "--json"}).out);
        VERIFY_NEAR(sample["surface"].get<double>(), 4.048, 1e-5);
        const auto info = nlohmann::json::parse(runCairn({"map", "info", site, "--json"}).out);
        QVERIFY(info["crs"] == "local" && info["bounds"][0] == -20.0 && info["layers"][0]["offset"][0] == -2.0);

        QCOMPARE(runCairn({"map", "build", "--bounds", "500000,0,500100,50", "--crs", file, "-o", site}).status, 0);
        QVERIFY(Site::open(site).layerNames().empty());
        QCOMPARE(runCairn({"map", "build", "-o", site}).status, 2);
        const auto facts = nlohmann::json::parse(runCairn({"inspect", file, "--json"}).out);
        QVERIFY(facts["format"] == "GeoTIFF" && facts["crs"] == "EPSG:32632" && facts["bounds"][3] == 20.0);
    }
};

CAIRN_TEST(SiteBuildTest)
#include "site_build_test.moc"
