#include <cpl_vsi.h>

#include <nlohmann/json.hpp>

#include "engine/geo/datum.hpp"
#include "engine/io/cloud/cloud_reader.hpp"
#include "engine/site/align.hpp"
#include "engine/site/crop.hpp"
#include "engine/site/describe.hpp"
#include "engine/site/inspect.hpp"
#include "engine/site/route.hpp"
#include "engine/site/tiles.hpp"
#include "tests/engine/site/foreign_rasters.hpp"
#include "tests/engine/site/loopback_server.hpp"

using namespace cairn;
using namespace cairn::test;
namespace fs = std::filesystem;

// Ordinary downloads that could become a wrong site without a word.
namespace {

const Grid kGrid{500'000.0, 5'300'160.0, 1.0, 160, 160};
const Vec2 kPlace = kGrid.centreOf(45, 114);

Raster hills(const Grid& grid = kGrid, double factor = 1.0, double rise = 0.0) {
    return rasterOf(grid, [=](const Vec2& at) { return factor * hillHeight(at) + rise; });
}

struct Bench {
    Scratch scratch;
    std::string notes;

    SourceFile file(const std::string& name, const Raster& raster, GDALDataType type = GDT_Float32,
                    SourceRole role = SourceRole::Dem, const Crs& crs = utm32()) const {
        return {scratch.write(name, encoded(raster, "GTiff", type, crs)), role};
    }

    SourceFile archive(const std::string& system, const std::string& name,
                       const std::map<std::string, Raster>& members) const {
        for (const auto& [member, raster] : members) {
            const std::string bytes = encoded(raster, "GTiff", GDT_Float32, utm32());
            VSILFILE* out = VSIFOpenL((system + (scratch / name).string() + member).c_str(), "wb");
            VSIFWriteL(bytes.data(), 1, bytes.size(), out);
            VSIFCloseL(out);
        }
        return {scratch / name, SourceRole::Dem};
    }

    Site build(const std::vector<SourceFile>& sources, BuildOptions options = {}) {
        notes.clear();
        options.sources = sources;
        options.output = scratch / "site";
        return buildSite(options, noting(notes));
    }

    std::string refusal(const SourceFile& source) {
        return errorOf([&] { build({source}); });
    }
};

Raster groundOf(const Site& site) {
    return site.layer(kGroundLayer)->read(site.bounds());
}

std::ptrdiff_t gapsIn(const Raster& raster) {
    return std::ranges::count_if(raster.values, [](float value) { return std::isnan(value); });
}

}  // namespace

class WrongSiteTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void picturesAreNotTakenForHeights() {
        Bench bench;
        const Raster shade =
            rasterOf(kGrid, [](const Vec2& at) { return std::round(170.0 + 50.0 * std::cos(at.x() / 23.0)); });
        SourceFile grey = bench.file("a.tif", shade, GDT_Byte);
        VERIFY_CONTAINS(bench.refusal(grey), "hillshade");
        VERIFY_CONTAINS(bench.refusal(bench.file("hillshade.tif", shade)), "looks like a hillshade");
        const std::string paletted = encoded(shade, "GTiff", GDT_Byte, utm32(), [](GDALRasterBandH band) {
            GDALColorTableH table = GDALCreateColorTable(GPI_RGB);
            const GDALColorEntry green{0, 110, 40, 255};
            GDALSetColorEntry(table, 255, &green);
            GDALSetRasterColorTable(band, table);
            GDALDestroyColorTable(table);
        });
        VERIFY_CONTAINS(bench.refusal({bench.scratch.write("b.tif", paletted), SourceRole::Dem}), "palette");
        VERIFY_CONTAINS(
            bench.refusal(bench.file("c.tif",
                                     rasterOf(
                                         kGrid, [](const Vec2& at) { return 140.0 + 9.0 * std::sin(at.x()); }, 3),
                                     GDT_Byte)),
            "is a colour picture");
        grey.heightUnit = "m";
        QCOMPARE(*sampleSite(bench.build({grey}), kPlace).elevation, shade.nearest(kPlace));
    }

    void heightsInAnUntaggedUnitAreQuestioned() {
        for (const auto& [unit, factor, rise] :
             {std::tuple{"dm", 10.0, 0.0}, {"cm", 100.0, 0.0}, {"cm", 100.0, -78'000.0}}) {
            Bench bench;
            SourceFile source = bench.file("dem.tif", hills(kGrid, factor, rise), GDT_Int32);
            VERIFY_CONTAINS(bench.refusal(source), "implausible");
            VERIFY_CONTAINS(bench.refusal(source), unit);
            source.heightUnit = unit;
            VERIFY_NEAR(*sampleSite(bench.build({source}), kPlace).elevation, hillHeight(kPlace) + rise / factor, 0.06);
            QCOMPARE(bench.notes.find("Warning"), std::string::npos);
        }
    }

    void theRangeOfHeightsAndSlopesIsShown() {
        Bench bench;
        const SourceFile ramp =
            bench.file("dem.tif", rasterOf(kGrid, [](const Vec2& at) { return 0.1 * (at.x() - kGrid.west - 0.5); }));
        const auto json = toJson(inspectMapFile(ramp.path));
        VERIFY_NEAR(json["height_range"][1].get<double>(), 15.9, 0.01);
        VERIFY_NEAR(json["slope_deg"]["median"].get<double>(), 5.71, 0.01);
        VERIFY_CONTAINS(describe(bench.build({ramp})), "0.0 to 15.9 m high; half of it under 6 degrees");
    }

    void spikesAndPitsBecomeNoDataButCliffsStay() {
        Bench bench;
        const Grid grid = partOf(kGrid, 0, 0, 300, 100);
        const auto cliff = [](const Vec2& at) {
            return hillHeight(at) + 70.0 * std::clamp(at.x() - kGrid.west - 99.5, 0.0, 2.0);
        };
        Raster heights = rasterOf(grid, cliff);
        heights.at(20, 20) += 300.0F;
        heights.at(0, 0) = 32767.0F;
        for (const int column : {255, 256})  // across two tiles of the site
            for (const int row : {50, 51}) heights.at(column, row) -= 200.0F;
        SourceFile source = bench.file("dem.tif", heights);
        const Raster ground = groundOf(bench.build({source}));
        QCOMPARE(gapsIn(ground), 6);
        VERIFY_BELOW(worstError(ground, cliff), 1e-3);
        VERIFY_CONTAINS(bench.notes, "about 6 cells are spikes");
        source.noData = NAN;
        QCOMPARE(gapsIn(groundOf(bench.build({source}))), 0);
    }

    void noDataThatWasBlendedIntoAnEdgeIsDropped() {
        for (const double noData : {-9999.0, -32768.0, 0.0}) {
            Bench bench;
            // A slanting edge gives every share of a blend, the slightest too.
            const Raster heights = rasterOf(kGrid, [=](const Vec2& at) {
                const double share = std::clamp(at.x() - kGrid.west - 20.0 - 0.137 * (kGrid.north - at.y()), 0.0, 1.0);
                return share * hillHeight(at) + (1.0 - share) * noData;
            });
            VERIFY_BELOW(worstError(groundOf(bench.build({bench.file("dem.tif", heights)})), hillHeight), 1e-3);
            VERIFY_CONTAINS(bench.notes, "blended");
        }
    }

    void heightsThatAreEncodedAsColoursAreDecoded() {
        for (const std::string& packing : {kTerrainRgb, kTerrarium}) {
            Bench bench;
            SourceFile source = bench.file("tile.tif", packed(hills(kGrid, 1.0, 12.0), packing), GDT_Byte);
            QVERIFY(likelyRole(source.path) == SourceRole::Dem);
            VERIFY_BELOW(
                worstError(groundOf(bench.build({source})), [](const Vec2& at) { return hillHeight(at) + 12.0; }),
                0.051);
            VERIFY_CONTAINS(bench.notes, packing);
            source.role = SourceRole::Image;
            VERIFY_CONTAINS(inspectMapFile(source).warnings.at(0), "--dem");
        }
    }

    void archivesAreReadOrNamed() {
        Bench bench;
        const SourceFile tiles = bench.archive("/vsizip/", "tiles.zip",
                                               {{"/dem/west.tif", hills(partOf(kGrid, 0, 0, 80, 160))},
                                                {"/dem/east.tif", hills(partOf(kGrid, 80, 0, 80, 160))}});
        QVERIFY(groundOf(bench.build({tiles})).values == hills().values);
        QCOMPARE(bench.notes.find("Warning"), std::string::npos);
        QVERIFY(inspectMapFile(tiles.path).likelyRole == SourceRole::Dem);
        QVERIFY(groundOf(bench.build({bench.archive("/vsigzip/", "dem.tif.gz", {{"", hills()}})})).values ==
                hills().values);
        VERIFY_CONTAINS(bench.refusal(bench.archive("/vsizip/", "both.zip",
                                                    {{"/dtm.tif", hills()}, {"/dsm.tif", hills(kGrid, 1.0, 9.0)}})),
                        "several maps of one place");
        VERIFY_CONTAINS(bench.refusal({bench.scratch.write("dem.7z", "7z\xbc\xaf\x27\x1c and so on"), SourceRole::Dem}),
                        "7-Zip archive; unpack it");
    }

    void bandsInFilesOfTheirOwnAreStacked() {
        for (const auto& names :
             {std::array{"T32TNT_B02_10m.tif", "T32TNT_B03_10m.tif", "T32TNT_B04_10m.tif", "T32TNT_B11_10m.tif"},
              {"LC08_L2SP_SR_B2.TIF", "LC08_L2SP_SR_B3.TIF", "LC08_L2SP_SR_B4.TIF", "LC08_L2SP_SR_B7.TIF"},
              {"field_blue.tif", "field_green.tif", "field_red.tif", "field_nir.tif"},
              {"1.tif", "2.tif", "3.tif", "4.tif"}}) {
            Bench bench;
            std::vector<SourceFile> sources;
            for (double level = 50.0; const char* name : names) {
                sources.push_back(bench.file(name, rasterOf(kGrid, [=](const Vec2&) { return level; }), GDT_UInt16,
                                             SourceRole::Image));
                level += 10.0;
            }
            if (names[0][0] == '1') {
                bench.build(sources);
                VERIFY_CONTAINS(bench.notes, "--bands FILE=red");
                for (std::size_t i = 0; const char* band : {"blue", "green", "red", "nir"}) sources[i++].bands = {band};
            }
            const Site site = bench.build(sources);
            const auto rgb = *sampleSite(site, kPlace).rgb;
            QVERIFY2(rgb[0] == 70 && rgb[1] == 60 && rgb[2] == 50, names[0]);
            QCOMPARE(site.sourcesOf(kImageLayer).size(), 4U);
        }
    }

    void aCoarseSourceThatHidesAFinerOneIsWarnedOf() {
        Bench bench;
        const SourceFile fine = bench.file("fine.tif", hills(partOf(kGrid, 40, 80, 60, 60)));
        const SourceFile coarse = bench.file("coarse.tif", hills({kGrid.west, kGrid.north, 10.0, 16, 16}, 1.0, 3.0));
        VERIFY_NEAR(*sampleSite(bench.build({fine, coarse}), kPlace).elevation, hillHeight(kPlace) + 3.0, 0.1);
        VERIFY_CONTAINS(bench.notes, "hides the finer");
        VERIFY_NEAR(*sampleSite(bench.build({fine, coarse}, {.finerOnTop = true}), kPlace).elevation,
                    hillHeight(kPlace), 1e-3);
        QCOMPARE(bench.notes.find("hides"), std::string::npos);
    }

    void aStepAtASeamIsMeasuredAndCanBeRemoved() {
        for (const Grid& east : {partOf(kGrid, 80, 0, 80, 160), partOf(kGrid, 60, 0, 100, 160),
                                 Grid{kGrid.west + 70.0, kGrid.north, 2.0, 45, 80}}) {
            Bench bench;
            const std::vector sources{bench.file("west.tif", hills(partOf(kGrid, 0, 0, 80, 160))),
                                      bench.file("east.tif", hills(east, 1.0, 2.5))};
            bench.build(sources);
            VERIFY_CONTAINS(bench.notes, "east.tif lies 2.50 m above");
            const Site site = bench.build(sources, {.finerOnTop = true, .levelSeams = true});
            VERIFY_BELOW(worstError(site.layer(kGroundLayer)->read(site.bounds().grown(-4.0)), hillHeight), 0.02);
        }
    }

    void strayPointsDoNotWidenTheSite() {
        Bench bench;
        std::string rows;
        for (int row = 0; row < 50; ++row)
            for (int column = 0; column < 50; ++column)
                rows += fmt::format("{} {} 400\n", 500'000.5 + column, 5'300'000.5 + row);
        const auto widthWith = [&](const std::string& more) {
            const SourceFile cloud{bench.scratch.write("cloud.xyz", rows + more), SourceRole::Cloud, "EPSG:32632"};
            return estimateSite({.sources = {cloud}}, noting(bench.notes)).bounds.width();
        };
        VERIFY_BELOW(widthWith("504000 5300000 900\n"), 50.0);
        VERIFY_CONTAINS(bench.notes, "1 stray point");
        std::string invalid;
        std::string barn;
        for (int i = 0; i < 40; ++i) {
            invalid += "0 0 0\n0 0 0\n0 0 0\n";
            barn += fmt::format("{} 5300001 400\n", 500'300.0 + 0.1 * i);
        }
        VERIFY_BELOW(widthWith(invalid), 50.0);
        VERIFY_NEAR(widthWith(barn), 303.4, 0.1);
        VERIFY_CONTAINS(
            errorOf([&] { inspectMapFile(bench.scratch.write("scan.bin", "ASTM-E57" + std::string(99, '\0'))); }),
            "is an E57 scan");
    }

    void controlPointsThatAreSwitchedOffDoNotCount() {
        const Scratch scratch;
        const std::string header = "#CRS: EPSG:32632\nmapX,mapY,sourceX,sourceY,enable,dX,dY,residual\n";
        const auto points =
            readControlPoints(scratch.write("a.points", header + "12,9,10,10,1,0,0,0\n90,9,50,10,0,0,0,0\n"));
        QVERIFY(points.size() == 1 && points[0].to == Vec2(12.0, 9.0));
        VERIFY_CONTAINS(errorOf([&] { readControlPoints(scratch.write("b.points", header + "9,9,5,1,0,0,0,0\n")); }),
                        "switched off");
    }

    void aFileThatPointsToAnAddressIsRefusedUnlessAllowed() {
        Bench bench;
        const std::string tiff = encoded(hills(), "GTiff", GDT_Float32, utm32());
        const LoopbackServer server([&](const HttpRequest& request) {
            return request.target == "/dem.tif" ? fileReply(tiff, request) : HttpReply{404};
        });
        const std::string address = server.address("/dem.tif");
        const auto vrt = [&](const std::string& source) {
            return bench.scratch.write(
                "a.vrt",
                "<VRTDataset rasterXSize='160' "
                "rasterYSize='160'><SRS>EPSG:32632</SRS><GeoTransform>500000,1,0,5300160,0,-1</GeoTransform>"
                "<VRTRasterBand dataType='Float32'><SimpleSource><SourceFilename>" +
                    source + "</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>");
        };
        for (const std::string& source :
             {"/vsicurl/" + address, address, "/vsicurl?url=" + address, "/vsicurl_streaming/" + address,
              "/vsizip//vsicurl/" + address + ".zip/a.tif", "WMS:" + address, "NETCDF:\"" + address + "\":z"})
            VERIFY_CONTAINS(bench.refusal({vrt(source), SourceRole::Dem}) + " for " + source, "points to an address");
        const fs::path service = bench.scratch.write(
            "wms.xml", "<GDAL_WMS><Service name='TMS'><ServerUrl>" + address + "</ServerUrl></Service></GDAL_WMS>");
        VERIFY_CONTAINS(errorOf([&] { inspectMapFile(service); }), "points to an address");
        const fs::path route =
            bench.scratch.write("route.vrt", "<OGRVRTDataSource><OGRVRTLayer name='a'><SrcDataSource>/vsicurl/" +
                                                 address + "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>");
        VERIFY_CONTAINS(errorOf([&] { readRoute(route, utm32()); }), "points to an address");
        QCOMPARE(server.requests(), 0);

        const Outcome allowed = runCairn({"inspect", vrt("/vsicurl/" + address), "--allow-network"});
        QVERIFY2(allowed.status == 0 && server.requests() > 0, allowed.err.c_str());
    }

    void theSiteKeepsItsTieToTheEarth() {
        Bench bench;
        const Crs britain = Crs::fromUserInput("EPSG:27700");
        const Grid grid{400'000.0, 300'000.0, 1.0, 60, 60};
        const Site built = bench.build({bench.file("dem.tif", hills(grid), GDT_Float32, SourceRole::Dem, britain)});
        const Site site = cropSite(Site::open(built.path()),
                                   {.bounds = grid.bounds().grown(-10.0), .output = bench.scratch / "crop"});
        VERIFY_CONTAINS(describe(site), "OSGB36 to WGS 84");
        QCOMPARE(site.crs().name(), "EPSG:27700");
        QVERIFY(site.crs().sameAs(britain));
        DatumTie tie = *DatumTie::in(site.crs().wkt());
        QVERIFY(tie.shift.accuracy >= 1.0 && tie.shift.accuracy <= 2.0 && !tie.shift.ballpark);
        QCOMPARE(datumVariance(site.crs()), tie.shift.accuracy * tie.shift.accuracy);
        const Vec2 place = grid.centreOf(5, 5);
        const LatLon onEarth = *site.crs().toLatLon(place);
        VERIFY_BELOW((*britain.fromLatLon(onEarth) - place).norm(), 0.01);
        VERIFY_BELOW((*site.crs().fromLatLon(onEarth) - place).norm(), 0.01);

        // The site's way holds where this machine would choose another, and where it lacks the grid for it.
        tie.anchor.x() += 7.0;
        for (const std::string step :
             {" +step +proj=affine +xoff=7", " +step +proj=hgridshift +grids=not_installed.tif"}) {
            DatumTie other = tie;
            other.shift.pipeline += step;
            const Crs crs = Crs::fromUserInput(other.addedTo(britain.wkt()));
            VERIFY_BELOW((*crs.fromLatLon(onEarth) - place - Vec2(7.0, 0.0)).norm(), 0.01);
            VERIFY_BELOW((*britain.fromLatLon(*crs.toLatLon(place)) - place + Vec2(7.0, 0.0)).norm(), 0.01);
        }
        const Site moved = bench.build({{bench.scratch / "dem.tif", SourceRole::Dem}}, {.crs = "EPSG:32630"});
        QCOMPARE(datumVariance(moved.crs()), datumVariance(site.crs()));
        QCOMPARE(datumVariance(bench.build({bench.file("utm.tif", hills())}).crs()), 0.0);
    }

    void aBallparkTieIsAWarning() {
        Bench bench;
        const Crs xian = Crs::fromUserInput("EPSG:2383");
        const Site site = bench.build(
            {bench.file("dem.tif", hills({500'000.0, 3'400'000.0, 1.0, 60, 60}), GDT_Float32, SourceRole::Dem, xian)});
        VERIFY_CONTAINS(bench.notes, "only a ballpark");
        QVERIFY(toJson(site)["datum_transformation"]["ballpark"] == true);
    }
};

CAIRN_TEST(WrongSiteTest)
#include "wrong_site_test.moc"
