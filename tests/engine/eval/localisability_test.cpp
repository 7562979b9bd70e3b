#include "engine/eval/localisability.hpp"

#include "engine/io/vehicle_file.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/support/learning_fixtures.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

const Vec2 kCorner(500000.0, 5000000.0);
const std::string kVehicle = R"(name: test
wheels: {radius: 0.3, width: 0.25, track: 1.2, base: 1.0}
sensors:
  wheels: {topic: /wheels, left: [left], right: [right]}
  imus: [{topic: /imu}]
)";

/// 600 m from west to east: hummocks, an even slope from 200 to 400 m, and hummocks again.
Site stripedSite(const std::filesystem::path& path) {
    Random random(1);
    const test::RandomField hummocks(3.0, 0.2, random);
    Raster heights(Grid::covering({kCorner.x(), kCorner.y(), kCorner.x() + 600.0, kCorner.y() + 60.0}, 1.0));
    for (int row = 0; row < heights.grid.rows; ++row) {
        for (int column = 0; column < heights.grid.columns; ++column) {
            heights.at(column, row) =
                static_cast<float>(0.05 * column + (column / 200 == 1 ? 0.0 : hummocks(Vec2(column, row))));
        }
    }
    SiteEditor editor = SiteEditor::create(path, Crs::fromUserInput("EPSG:32631"), heights.grid.bounds());
    editor.putLayer({kGroundLayer, {"height"}}, heights);
    return editor.commit();
}

}  // namespace

class LocalisabilityTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void evenGroundIsWhereTheErrorGrows() {
        const test::Scratch scratch;
        const Site site = stripedSite(scratch / "site");
        const Vehicle vehicle = parseVehicle(kVehicle, "test");
        const Localisability map = predictLocalisability(site, vehicle, {}, {});
        QCOMPARE(map.bands, (std::vector<std::string>{"combined", "slope", "contact"}));
        QCOMPARE(map.leftOut.size(), 3U);
        VERIFY_BELOW(map.expectedError.nearest(kCorner + Vec2(100.0, 30.0)), 1.0);
        VERIFY_BELOW(10.0, map.expectedError.nearest(kCorner + Vec2(300.0, 30.0)));

        const std::vector<Vec2> route = {kCorner + Vec2(10.0, 30.0), kCorner + Vec2(590.0, 30.0)};
        const RouteScore score = scoreRoute(site, vehicle, route, {}, {});
        QCOMPARE(score.coasting.size(), 1U);
        VERIFY_NEAR(score.coasting[0].from, 230.0, 30.0);
        VERIFY_NEAR(score.coasting[0].to, 395.0, 15.0);
        VERIFY_BELOW(3.0 * score.points.back().expectedError, score.coasting[0].worstError);
    }

    void theCommandWritesARasterAndScoresARoute() {
        const test::Scratch scratch;
        stripedSite(scratch / "site");
        const auto run = [&](const std::string& route) {
            return test::runCairn({"map", "localisability", scratch / "site", "--vehicle",
                                   scratch.write("v.yaml", kVehicle), "--route", scratch.write("route.csv", route),
                                   "-o", scratch / "error.tif"});
        };
        VERIFY_CONTAINS(run("x,y\n500010,5000030\n500590,5000030\n").out, "coasts from");
        QVERIFY(std::filesystem::exists(scratch / "error.tif"));
        VERIFY_CONTAINS(run("x,y\n400010,5000030\n400590,5000030\n").err, "outside the site");
    }
};

CAIRN_TEST(LocalisabilityTest)
#include "localisability_test.moc"
