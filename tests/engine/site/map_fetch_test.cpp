#include <nlohmann/json.hpp>

#include "engine/io/tracks/track_file.hpp"
#include "engine/sim/simulation.hpp"
#include "engine/site/describe.hpp"
#include "engine/site/fetch/address.hpp"
#include "engine/site/fetch/fetch.hpp"
#include "engine/site/fetch/map_service.hpp"
#include "engine/site/fetch/pieces.hpp"
#include "engine/site/tiles.hpp"
#include "tests/engine/site/foreign_rasters.hpp"
#include "tests/engine/site/loopback_server.hpp"

using namespace cairn;
using namespace cairn::test;
using fetch::parameterOf;
using Json = nlohmann::json;
namespace fs = std::filesystem;

// Every server here is on loopback, and no test leaves the choice of a source to the built-in list.
namespace {

constexpr double kHalfWorld = 20'037'508.342789244;
const Bounds kArea{9.1700, 48.8600, 9.1730, 48.8620};
const Grid kAroundArea{512'000.0, 5'412'600.0, 1.0, 1000, 1000};
const std::string kKey = "s3cr3tk3y";

const Crs& crsOf(const std::string& code) {
    static std::map<std::string, Crs> known;
    if (!known.contains(code)) known.emplace(code, Crs::fromUserInput(code));
    return known.at(code);
}

using Scenery = std::function<double(const Vec2& place, int band)>;

/// What a server draws of scenery that is known in `own`.
Raster drawn(
    const Grid& grid, const std::string& code,
    const Scenery& scenery = [](const Vec2& at, int) { return hillHeight(at); }, int bands = 1,
    const Crs& own = utm32()) {
    std::vector<Vec2> places;
    for (int row = 0; row < grid.rows; ++row)
        for (int column = 0; column < grid.columns; ++column) places.push_back(grid.centreOf(column, row));
    crsOf(code).transform(places, own);
    Raster raster(grid, bands);
    for (int band = 0; band < bands; ++band)
        for (std::size_t cell = 0; cell < places.size(); ++cell)
            raster.band(band)[cell] = static_cast<float>(scenery(places[cell], band));
    return raster;
}

/// Of a target that ends in /Z/X/Y.png; empty beyond the deepest zoom.
std::optional<Grid> tileOf(const HttpRequest& request, int deepest) {
    int z = 0;
    int x = 0;
    int y = 0;
    if (std::sscanf(request.target.c_str(), "/%*[a-z]/%d/%d/%d", &z, &x, &y) != 3 || z > deepest) return std::nullopt;
    const double side = 2.0 * kHalfWorld / std::exp2(z);
    return Grid{x * side - kHalfWorld, kHalfWorld - y * side, side / 256.0, 256, 256};
}

HttpReply heightTile(const HttpRequest& request, const std::string& packing = kTerrarium, int deepest = 17) {
    const std::optional<Grid> grid = tileOf(request, deepest);
    return grid ? HttpReply{200, encoded(packed(drawn(*grid, "EPSG:3857"), packing), "PNG", GDT_Byte)} : HttpReply{404};
}

/// Every third reply fails, each time in another way.
LoopbackServer::Handler unreliable(const LoopbackServer::Handler& handler) {
    return [handler, count = 0](const HttpRequest& request) mutable {
        HttpReply reply = handler(request);
        if (++count % 3 != 0) return reply;
        const std::array<HttpReply, 5> failures{{{503, "busy"},
                                                 {429, "", "Retry-After: 0\r\n"},
                                                 {200, "<html><body>Try again</body></html>"},
                                                 {reply.status, reply.body, reply.headers, true},
                                                 {500}}};
        return failures[static_cast<std::size_t>(count / 3) % failures.size()];
    };
}

Grid boxOf(const HttpRequest& request, bool northFirst = false) {
    std::array<double, 4> b{};
    std::istringstream numbers(parameterOf(request.target, "bbox"));
    for (double& edge : b) (numbers >> edge).ignore();
    const int columns = std::stoi(parameterOf(request.target, "width"));
    if (northFirst) b = {b[1], b[0], b[3], b[2]};
    return {b[0], b[3], (b[2] - b[0]) / columns, columns, std::stoi(parameterOf(request.target, "height"))};
}

struct Bench {
    Scratch scratch;
    std::string notes;
    FetchOptions options{.area = kArea,
                         .dem = {"none"},
                         .image = {"none"},
                         .cache = scratch / "cache",
                         .requestsPerSecond = 2000.0,
                         .output = scratch / "maps"};

    Site site() {
        BuildOptions build{.output = scratch / "site"};
        for (const FetchedMap& map : fetchMaps(options, noting(notes)))
            build.sources.push_back({map.file, map.heights ? SourceRole::Dem : SourceRole::Image});
        return buildSite(build);
    }

    /// The worst error of the fetched heights; infinite if any is missing.
    double errorFrom(const std::string& source) {
        options.dem.source = source;
        const Site built = site();
        const Raster ground = built.layer(kGroundLayer)->read(built.bounds());
        if (std::ranges::any_of(ground.values, [](float value) { return std::isnan(value); })) return HUGE_VAL;
        if (built.bounds().width() < 215.0 || built.bounds().height() < 215.0) return HUGE_VAL;
        return worstError(ground, [&](Vec2 place) {
            built.crs().transform({&place, 1}, utm32());
            return hillHeight(place);
        });
    }

    std::string refusalOf(const std::string& source) {
        return errorOf([&] { errorFrom(source); });
    }
};

Json itemOf(const std::string& file, const std::string& day, double cloud, const Bounds& box) {
    return {{"type", "Feature"},
            {"bbox", {box.west, box.south, box.east, box.north}},
            {"geometry", nullptr},
            {"properties", {{"datetime", day + "T10:00:00Z"}, {"eo:cloud_cover", cloud}}},
            {"assets",
             {{"thumbnail", {{"href", "small.jpg"}}},
              {"visual", {{"href", file}, {"type", "image/tiff; application=geotiff"}}}}}};
}

}  // namespace

class MapFetchTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void initTestCase() {
        qputenv("no_proxy", "127.0.0.1");
        qputenv("XDG_CONFIG_HOME", (config_ / "").c_str());
    }

    void tilesOfHeightsAgreeWithTheirSource() {
        for (const auto& [packing, deepest] : {std::pair{kTerrarium, 15}, {kTerrainRgb, 17}}) {
            const LoopbackServer server(unreliable([packing = packing, deepest = deepest](const HttpRequest& request) {
                return heightTile(request, packing, deepest);
            }));
            Bench bench;
            VERIFY_BELOW(bench.errorFrom(packing + ":" + server.address("/dem/{z}/{x}/{y}.png")), 0.1);
            VERIFY_CONTAINS(bench.notes, " MB");
            VERIFY_NEAR(originsOf(Site::open(bench.scratch / "site")).at(0).resolution, 0.79 * std::exp2(17 - deepest),
                        0.03);
            QCOMPARE(entriesIn(bench.options.output), 1);
        }
    }

    void aMissingTileIsNoData() {
        std::string lost;
        const LoopbackServer server([&](const HttpRequest& request) {
            if (lost.empty()) lost = request.target;
            return request.target == lost ? HttpReply{404} : heightTile(request);
        });
        Bench bench;
        QCOMPARE(bench.errorFrom("terrarium:" + server.address("/dem/{z}/{x}/{y}.png")), HUGE_VAL);
        VERIFY_CONTAINS(bench.notes, "% of dem.tif has no data");
        const Site site = Site::open(bench.scratch / "site");
        QVERIFY(std::ranges::none_of(site.layer(kGroundLayer)->read(site.bounds()).values,
                                     [](float height) { return height < 789.0F; }));
    }

    void aCancelledFetchLeavesNothingAndGoesOnWhereItStopped() {
        std::stop_source stop;
        std::map<std::string, int> asked;
        const LoopbackServer server([&](const HttpRequest& request) {
            if (++asked[request.target] == 1 && asked.size() == 3) stop.request_stop();
            return heightTile(request);
        });
        Bench bench;
        bench.options.dem.source = "terrarium:" + server.address("/dem/{z}/{x}/{y}.png");
        VERIFY_CONTAINS(errorOf([&] { fetchMaps(bench.options, {{}, {}, stop.get_token()}); }), "cancelled");
        QCOMPARE(entriesIn(bench.options.output), 0);
        VERIFY_BELOW(bench.errorFrom(bench.options.dem.source), 0.1);
        const int requests = server.requests();
        QCOMPARE(requests, std::ssize(asked) + 1);
        fetchMaps(bench.options);
        QCOMPARE(server.requests(), requests);
    }

    void itKeepsToItsRateAndWaitsWhenTold() {
        bool told = false;
        const LoopbackServer server([&](const HttpRequest&) {
            return std::exchange(told, true) ? HttpReply{404} : HttpReply{429, "", "Retry-After: 1\r\n"};
        });
        fetch::Downloader downloader({}, 20.0, {});
        const auto start = std::chrono::steady_clock::now();
        for (int i = 0; i < 5; ++i)
            QVERIFY(!downloader.picture(server.address("/a.png"), [](const std::string&) { return true; }));
        QVERIFY(std::chrono::steady_clock::now() - start >= std::chrono::milliseconds(1200));
    }

    void anErrorPageIsNeverAPictureAndAKeyIsNeverKept() {
        std::atomic<int> status = 200;
        const LoopbackServer server([&](const HttpRequest& request) {
            if (status == 0) return heightTile(request);
            return HttpReply{status, "<html><h1>Key " + kKey + " has expired</h1></html>",
                             "Content-Type: image/png\r\n"};
        });
        Bench bench;
        const std::string source = "terrarium:" + server.address("/dem/{z}/{x}/{y}.png?token=" + kKey);
        VERIFY_CONTAINS(bench.refusalOf(source), "sends something other than what was asked for (Key *** has expired)");
        status = 403;
        VERIFY_CONTAINS(bench.refusalOf(source), "HTTP status 403 (Key *** has expired)");
        status = 0;
        VERIFY_BELOW(bench.errorFrom(source), 0.1);
        QCOMPARE(bench.notes.find(kKey), std::string::npos);
        for (const fs::directory_entry& entry : fs::recursive_directory_iterator(bench.scratch / ""))
            QVERIFY(!entry.is_regular_file() ||
                    (entry.path().string() + readFile(entry.path())).find(kKey) == std::string::npos);
    }

    void wmsAndTemplatesAreAskedInTheirOrderOfAxes() {
        const LoopbackServer server(unreliable([](const HttpRequest& request) {
            const bool modern = parameterOf(request.target, "version") == "1.3.0";
            const std::string code =
                parameterOf(request.target, modern || request.target.starts_with("/wcs") ? "crs" : "srs");
            const Raster heights = drawn(boxOf(request, modern && code == "EPSG:4326"), code);
            return HttpReply{200, encoded(heights, "GTiff",
                                          parameterOf(request.target, "layers") == "shade" ? GDT_Byte : GDT_Float32)};
        }));
        for (const char* target : {"/wms?layers=dem", "/wms?service=WMS&layers=dem&crs=EPSG:4326",
                                   "/wms?layers=dem&version=1.1.1&srs=EPSG:4326", "/wcs?coverage=dem&crs=EPSG:25832",
                                   "/export?bbox={bbox}&width={width}&height={height}&srs=EPSG:{epsg}"})
            VERIFY_BELOW(Bench().errorFrom(server.address(target)), 0.1);
        VERIFY_CONTAINS(Bench().refusalOf(server.address("/wms?service=WMS")), "add LAYERS=NAME");
        QVERIFY(!Bench().refusalOf(server.address("/wms?layers=shade")).empty());
    }

    void wcsIsAskedForWhatItDescribes() {
        const LoopbackServer server(unreliable([](const HttpRequest& request) {
            if (parameterOf(request.target, "request") == "DescribeCoverage")
                return HttpReply{
                    200,
                    "<?xml version='1.0'?><wcs:CoverageDescriptions><wcs:CoverageDescription><gml:boundedBy>"
                    "<gml:Envelope srsName='http://www.opengis.net/def/crs/EPSG/0/32632' axisLabels='E N'>"
                    "<gml:lowerCorner>500000 5400000</gml:lowerCorner><gml:upperCorner>520000 "
                    "5420000</gml:upperCorner></gml:Envelope></gml:boundedBy>"
                    "<gml:domainSet><gml:RectifiedGrid><gml:offsetVector>2 "
                    "0</gml:offsetVector></gml:RectifiedGrid></gml:domainSet>"
                    "</wcs:CoverageDescription></wcs:CoverageDescriptions>"};
            std::array<int, 4> b{};
            if (std::sscanf(request.target.c_str() + request.target.find("SUBSET"), "SUBSET=E(%d,%d)&SUBSET=N(%d,%d)",
                            &b[0], &b[1], &b[2], &b[3]) != 4)
                return HttpReply{400};
            const Grid grid{1.0 * b[0], 1.0 * b[3], 2.0, (b[1] - b[0]) / 2, (b[3] - b[2]) / 2};
            return HttpReply{200, "--wcs\r\nContent-Type: image/tiff\r\n\r\n" +
                                      encoded(rasterOf(grid, hillHeight), "GTiff", GDT_Float32, utm32()) +
                                      "\r\n--wcs--"};
        }));
        VERIFY_BELOW(Bench().errorFrom(server.address("/ows?service=WCS&coverageId=dem")), 0.001);
    }

    void wmtsIsReadFromItsCapabilities() {
        const LoopbackServer server(unreliable([](const HttpRequest& request) {
            if (parameterOf(request.target, "request") == "GetCapabilities") {
                std::string text = "<Capabilities><Contents>";
                for (const std::string layer : {"query", "rest"})
                    text += "<Layer><ows:Identifier>" + layer +
                            "</ows:Identifier><Style isDefault='true'><ows:Identifier>plain</ows:Identifier></Style>"
                            "<Format>image/jpeg</Format><Format>image/tiff</"
                            "Format><TileMatrixSetLink><TileMatrixSet>utm</TileMatrixSet></TileMatrixSetLink>" +
                            (layer == "rest" ? "<ResourceURL resourceType='tile' format='image/tiff' "
                                               "template='/t?format=image/tiff&amp;style={Style}&amp;"
                                               "tilematrix={TileMatrix}&amp;tilerow={TileRow}&amp;tilecol={TileCol}'/>"
                                             : "") +
                            "</Layer>";
                text +=
                    "<TileMatrixSet><ows:Identifier>utm</ows:Identifier><ows:SupportedCRS>urn:ogc:def:crs:EPSG::32632</"
                    "ows:SupportedCRS>";
                for (const int cell : {8, 1})
                    text += fmt::format(
                        "<TileMatrix><ows:Identifier>{}</ows:Identifier><ScaleDenominator>{}</"
                        "ScaleDenominator><TopLeftCorner>500000 5500000</TopLeftCorner>"
                        "<TileWidth>128</TileWidth><TileHeight>128</TileHeight><MatrixWidth>999</"
                        "MatrixWidth><MatrixHeight>999</MatrixHeight></TileMatrix>",
                        cell, cell / 0.28e-3);
                return HttpReply{200, text + "</TileMatrixSet></Contents></Capabilities>"};
            }
            if (parameterOf(request.target, "style") != "plain" ||
                parameterOf(request.target, "format") != "image/tiff")
                return HttpReply{400};
            const auto number = [&](const char* name) { return 1.0 * std::stoi(parameterOf(request.target, name)); };
            const double cell = number("tilematrix");
            const Grid grid{500'000.0 + 128.0 * cell * number("tilecol"),
                            5'500'000.0 - 128.0 * cell * number("tilerow"), cell, 128, 128};
            return HttpReply{200, encoded(rasterOf(grid, hillHeight), "GTiff", GDT_Float32)};
        }));
        VERIFY_BELOW(Bench().errorFrom(server.address("/wmts?service=WMTS&layer=query")), 0.001);
        VERIFY_BELOW(Bench().errorFrom("wmts:" + server.address("/wmts?layer=rest")), 0.001);
        VERIFY_CONTAINS(Bench().refusalOf(server.address("/wmts?service=WMTS")), "its layers are query, rest");
    }

    void onlyTheWantedPartOfAGeoTiffIsRead() {
        const std::string file = encoded(rasterOf(kAroundArea, hillHeight), "GTiff", GDT_Float32, utm32());
        std::atomic<std::size_t> sent = 0;
        const LoopbackServer server(unreliable([&](const HttpRequest& request) {
            if (request.target == "/whole.tif") return HttpReply{200, file};
            return request.target == "/N48_E009.tif" ? fileReply(file, request) : HttpReply{404};
        }));
        VERIFY_BELOW(Bench().errorFrom(server.address("/{lat}_{lon}.tif")), 0.001);
        VERIFY_BELOW(Bench().errorFrom(server.address("/whole.tif")), 0.001);
        VERIFY_CONTAINS(Bench().refusalOf(server.address("/other.tif")), "has no heights of the area");

        const LoopbackServer counting([&](const HttpRequest& request) {
            sent += fileReply(file, request).body.size();
            return fileReply(file, request);
        });
        VERIFY_BELOW(Bench().errorFrom(counting.address("/dem.tif")), 0.001);
        VERIFY_BELOW(static_cast<double>(sent), 0.6 * static_cast<double>(file.size()));
    }

    void theClearestSceneOfTheSeasonIsFoundOnAnyPage() {
        const Bounds all = kArea.grown(0.01);
        const Bounds west{all.west, all.south, kArea.centre().x(), all.north};
        const LoopbackServer server(unreliable([&](const HttpRequest& request) {
            const auto page = [](const Json& items, const Json& links) {
                return HttpReply{200,
                                 Json{{"type", "FeatureCollection"}, {"features", items}, {"links", links}}.dump()};
            };
            const auto link = [](const Json& one) { return Json::array({one}); };
            if (request.target == "/stac")
                return HttpReply{
                    200,
                    Json{{"license", "CC0-1.0"}, {"links", link({{"rel", "items"}, {"href", "stac/items"}})}}.dump()};
            if (!parameterOf(request.target, "bbox").empty())
                return page({itemOf("10.tif", "2024-01-10", 0.0, all), itemOf("20.tif", "2024-07-20", 40.0, all)},
                            link({{"rel", "next"}, {"href", "?page=2"}}));
            if (request.target == "/stac/items?page=2")
                return page(link(itemOf("30.tif", "2024-06-30", 5.0, all)),
                            link({{"rel", "next"}, {"href", "items"}, {"method", "POST"}, {"body", {{"page", 3}}}}));
            if (request.body == Json{{"page", 3}}.dump())
                return page(link(itemOf("40.tif", "2024-08-04", 1.0, west)), Json::array());
            const int level = std::atoi(request.target.c_str() + std::strlen("/stac/"));
            const Grid grid{kAroundArea.west, kAroundArea.north, 10.0, level == 40 ? 58 : 100, 100};
            return fileReply(encoded(rasterOf(
                                         grid, [=](const Vec2&) { return level; }, 3),
                                     "GTiff", GDT_Byte, utm32()),
                             request);
        }));
        Bench bench;
        bench.options.image.source = server.address("/stac");
        bench.options.season = "summer";
        const Site site = bench.site();
        const auto redAt = [&](double longitude) {
            return (*sampleSite(site, *site.crs().fromLatLon({48.861, longitude})).rgb)[0];
        };
        QCOMPARE(redAt(9.1703), 40);
        QCOMPARE(redAt(9.1727), 30);
        VERIFY_CONTAINS(describe(site), "2024-06-30 to 2024-08-04; 10 m; CC0-1.0");
        bench.options.season = "2019";
        VERIFY_CONTAINS(errorOf([&] { bench.site(); }), "in that season");
        QVERIFY(fetch::Season::parse("summer", -30.0).includes("2024-01-10") &&
                !fetch::Season::parse("11-2", 0.0).includes("2024-03-01"));
    }

    void theFinestSourceIsTakenAndACoarserOneFillsItsGaps() {
        const std::string fine =
            encoded(rasterOf(partOf(kAroundArea, 0, 0, 580, 1000), hillHeight), "GTiff", GDT_Float32, utm32());
        const std::string coarse = encoded(rasterOf({kAroundArea.west, kAroundArea.north, 5.0, 200, 200},
                                                    [](const Vec2& at) { return hillHeight(at) + 4.0; }),
                                           "GTiff", GDT_Float32, utm32());
        const LoopbackServer server([&](const HttpRequest& request) {
            return fileReply(request.target == "/fine.tif" ? fine : coarse, request);
        });
        Bench bench;
        bench.options.sourcesFile = bench.scratch.write(
            "sources.yaml",
            fmt::format(
                "built_in: drop\nsources:\n"
                "  - {{name: world, gives: dem, address: '{0}/coarse.tif', resolution: 5}}\n"
                "  - {{name: abroad, gives: dem, address: '{0}/coarse.tif', resolution: 0.5, outline: 0 0 1 0 1 1}}\n"
                "  - {{name: county, gives: dem, address: '{0}/fine.tif', resolution: 1, credit: The county, outline: "
                "9 48 10 48 9 50}}\n",
                server.address("")));
        QCOMPARE(knownMapServices(bench.options.sourcesFile).size(), 3U);
        VERIFY_NEAR(bench.errorFrom(""), 4.0, 0.1);
        VERIFY_CONTAINS(bench.notes, "county lies 4.0");
        bench.options.levelSeams = true;
        VERIFY_BELOW(bench.errorFrom(""), 0.1);
        const std::vector<MapOrigin> origins = originsOf(Site::open(bench.scratch / "site"));
        QVERIFY(origins.size() == 2 && origins[0].credit == "The county" && origins[1].source == "world");
        VERIFY_CONTAINS(bench.refusalOf("contry"), "one of world, abroad, county");
    }

    void theBuiltInSourcesHaveTheirTermsAndTheirCountries() {
        const auto coveringOf = [](const LatLon& place) {
            std::string names;
            for (const MapService& service : knownMapServices())
                if (service.covers(place)) names += service.name + ' ';
            return names;
        };
        QCOMPARE(coveringOf({-33.9, 18.4}), "copernicus sentinel-2 ");
        QCOMPARE(coveringOf({39.7, -105.0}), "copernicus sentinel-2 usgs-3dep usgs-naip ");
        QCOMPARE(coveringOf({45.8, 4.8}), "copernicus sentinel-2 ign-alti ign-ortho ");
        QCOMPARE(coveringOf({46.9, 7.4}), "copernicus sentinel-2 swissalti3d swissimage ");
        for (const MapService& service : knownMapServices())
            QVERIFY(!service.origin.licence.empty() && !service.origin.credit.empty() &&
                    service.origin.resolution > 0.0);
    }

    void anAreaIsFoundAroundARouteOrALog() {
        const Scratch scratch;
        const fs::path file = scratch.write("fixes.csv", "time,lat,lon\n1,60.00,10.00\n2,60.01,10.02\n");
        for (const Bounds& area : {areaAroundRoute(file, 111.2), areaAroundLog(file, 111.2)})
            VERIFY_BELOW((Vec2(area.west, area.north) - Vec2(9.998, 60.011)).norm(), 1e-5);
        QCOMPARE(runCairn({"map", "fetch", "--area", "500000,5300000,500100,5300100", "--dem-source", "none",
                           "--image-source", "none", "--dry-run"})
                     .status,
                 2);
    }

    void placesAreReadAsPeopleTypeThem() {
        for (const char* text : {"-33.9, 18.4", "-33.9,18.4", "33,9° S, 18,4° E", "E18.4 S33.9", "−33.9 18.4"}) {
            const LatLon place = parseLatLon(text).value_or(LatLon());
            QVERIFY2(place.latitude == -33.9 && place.longitude == 18.4, text);
        }
        for (const char* text : {"", "Zurich", "47.3", "500000 5300000", "47 18 0 N 8 48 0 E"})
            QVERIFY2(!parseLatLon(text), text);
    }

    void aDriveTracksOnASiteFromUnreliableServers() {
        const Country country = makeCountry({.size = 260.0});
        const Crs& crs = country.world.crs;
        const LoopbackServer server(unreliable([&](const HttpRequest& request) {
            const bool heights = request.target.starts_with("/dem");
            const std::optional<Grid> grid = tileOf(request, heights ? 17 : 18);
            if (!grid) return HttpReply{404};
            const Raster& map = heights ? country.dem : country.image;
            const Raster tile = drawn(
                *grid, "EPSG:3857", [&](const Vec2& at, int band) { return map.bilinear(at, band); }, heights ? 1 : 3,
                crs);
            return HttpReply{200, encoded(heights ? packed(tile, kTerrarium) : tile, "PNG", GDT_Byte)};
        }));
        const Scratch scratch;
        const Bounds area = fetch::boundsIn(Crs::fromUserInput("EPSG:4326"), crs, country.world.bounds.grown(-8.0));
        SimulatedDrive(country.world, {.length = 200.0, .gnssLostAt = 5.0}).save(scratch / "drive");
        for (const std::vector<std::string>& command : std::vector<std::vector<std::string>>{
                 {"map", "fetch", "--area", fmt::format("{},{},{},{}", area.west, area.south, area.east, area.north),
                  "--dem-source", "terrarium:" + server.address("/dem/{z}/{x}/{y}.png"), "--image-source",
                  server.address("/image/{z}/{x}/{y}.png"), "--cache", "none", "--rate", "1000", "-o",
                  scratch / "maps"},
                 {"map", "build", "--dem", scratch / "maps/dem.tif", "--image", scratch / "maps/image.tif", "-o",
                  scratch / "site"},
                 {"localize", scratch / "site", scratch / "drive/log.mcap", "--vehicle", scratch / "drive/vehicle.yaml",
                  "-o", scratch / "run"}}) {
            const Outcome outcome = runCairn(command);
            QVERIFY2(outcome.status == 0, outcome.err.c_str());
        }
        const Track track = readTrack(scratch / "run");
        VERIFY_BELOW(0.8 * static_cast<double>(track.points.size()),
                     static_cast<double>(std::ranges::count(track.points, "tracking", &TrackPoint::status)));
        const Json errors = Json::parse(runCairn({"eval", scratch / "run", scratch / "drive/truth.csv", "--json"}).out);
        VERIFY_BELOW(errors["ate"]["p95"].get<double>(), 2.0);
    }

private:
    Scratch config_;
};

CAIRN_TEST(MapFetchTest)
#include "map_fetch_test.moc"
