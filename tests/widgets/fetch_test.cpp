#include "engine/site/geotiff.hpp"
#include "tests/engine/site/loopback_server.hpp"
#include "tests/engine/site/map_fixtures.hpp"
#include "tests/widgets/studio.hpp"
#include "widgets/common/text.hpp"
#include "widgets/prepare/fetch/world_map.hpp"

namespace cairn::test {

class FetchTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void aSiteIsMadeFromAPlaceOnTheMap() { VERIFY_DONE(fetchAndBuild()); }

private:
    static void fetchAndBuild() {
        const Scratch scratch;
        const Grid grid{509'500.0, 5'415'000.0, 8.0, 750, 750};
        writeGeoTiff(scratch / "dem.tif", rasterOf(grid, hillHeight), utm32(), {"height"});
        writeGeoTiff(scratch / "image.tif",
                     rasterOf(
                         grid, [](const Vec2& at) { return 10.0 * (hillHeight(at) - 788.0); }, 3),
                     utm32(), {"red", "green", "blue"}, Storage::Byte);
        const LoopbackServer server([&](const HttpRequest& request) {
            return fileReply(readFile(scratch / request.target.substr(1)), request);
        });
        // The built-in sources are dropped, so that only the server above can be asked.
        std::filesystem::create_directories(scratch / "cairn");
        scratch.write("cairn/map-sources.yaml",
                      fmt::format("built_in: drop\nsources:\n  - {{name: hills, gives: dem, address: '{0}/dem.tif', "
                                  "credit: The county}}\n"
                                  "  - {{name: photo, gives: image, address: '{0}/image.tif'}}\n",
                                  server.address("")));
        qputenv("no_proxy", "127.0.0.1");
        for (const char* folder : {"XDG_CONFIG_HOME", "XDG_CACHE_HOME"}) qputenv(folder, (scratch / "").c_str());

        Studio studio;
        User& user = studio.user;
        studio.window.goTo(ui::Page::Prepare);
        user.click("fetchMaps");
        auto& map = user.find<ui::WorldMap>("worldMap");
        const auto picture = [&](const QString& name) {
            const QString folder = qEnvironmentVariable("CAIRN_SCREENSHOTS");
            QCoreApplication::processEvents();
            if (!folder.isEmpty()) map.window()->grab().save(folder + '/' + name + ".png");
        };
        picture("fetch-world");
        user.type("fetchPlace", "48.861 N, 9.1715 E");
        QVERIFY(user.textOf("fetchArea").contains("around 48.8610°, 9.1715°"));
        QCOMPARE(server.requests(), 0);
        const QImage blank = map.grab().toImage();
        user.click("showImagery");
        user.waitUntil("the imagery shows", [&] { return map.grab().toImage() != blank; });

        user.click("drawFetchArea");
        QTest::mousePress(&map, Qt::LeftButton, {}, map.pixelOf({9.168, 48.863}).toPoint());
        QTest::mouseRelease(&map, Qt::LeftButton, {}, map.pixelOf({9.176, 48.859}).toPoint());
        user.type("fetchFolder", ui::toQt(scratch / "maps"));
        user.click("checkFetchSize");
        user.waitUntil("the size is known", [&] { return user.textOf("fetchVerdict").contains("MB"); });
        picture("fetch-area");
        user.click("startFetch");
        user.waitForJobs();

        user.type("siteFolder", ui::toQt(scratch / "site"));
        user.waitUntil("the site's size is known", [&] { return user.textOf("sizeEstimate").contains("on disk"); });
        user.screenshot("fetch-files");
        user.click("buildSite");
        user.waitForJobs();
        const Site site = user.shell().document().site().value();
        VERIFY_NEAR(site.bounds().width(), 587.0, 20.0);
        VERIFY_NEAR(site.bounds().height(), 445.0, 20.0);
        VERIFY_BELOW(worstError(site.layer(kGroundLayer)->read(site.bounds()), hillHeight), 0.1);
        QVERIFY(user.textOf("siteFacts").contains("The county"));
        user.screenshot("fetch-built");
    }
};

CAIRN_TEST(FetchTest)

}  // namespace cairn::test

#include "fetch_test.moc"
