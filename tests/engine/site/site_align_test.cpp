#include "engine/site/align.hpp"
#include "tests/engine/site/map_fixtures.hpp"

#include <fmt/format.h>

using namespace cairn;
using namespace cairn::test;

namespace {

Site forestSite(const Scratch& scratch) {
    return buildSite({.sources = {{siteFile("patterson_forest/ortho_2012.tif")},
                                  {siteFile("patterson_forest/dtm_2012.tif"), SourceRole::Dem},
                                  {siteFile("patterson_forest/dsm_2012.tif"), SourceRole::Dsm}},
                      .output = scratch / "site"});
}

std::vector<ControlPoint> pointsMovedBy(const Eigen::Affine2d& moved) {
    std::vector<ControlPoint> points;
    for (const auto& [column, row] : {std::pair{10, 10}, {500, 30}, {450, 280}, {60, 250}})
        points.push_back({kHillGrid.centreOf(column, row), moved * kHillGrid.centreOf(column, row)});
    return points;
}

Eigen::Affine2d aboutTheCentre(const Mat2& linear) {
    const Eigen::Translation2d centre(kHillGrid.bounds().centre());
    return Eigen::Translation2d(3.0, -2.0) * centre * Eigen::Affine2d(linear) * centre.inverse();
}

}  // namespace

class SiteAlignTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void offsetsAddUpAndAreUndoneInTurn() {
        const Scratch scratch;
        const std::string original = hillSite(scratch / "site").checksum();
        shiftLayers(scratch / "site", {kGroundLayer}, {1.5, 0.0, 0.0});
        const Site moved = shiftLayers(scratch / "site", {kGroundLayer}, {0.25, -3.0, 2.0});
        VERIFY_BELOW(worstError(moved.layer(kGroundLayer)->read(moved.bounds()),
                                [](const Vec2& at) { return hillHeight(at - Vec2(1.75, -3.0)) + 2.0; }),
                     1e-3);
        QCOMPARE(undoAlignment(scratch / "site", {kGroundLayer}).layer(kGroundLayer)->info().offset,
                 Vec3(1.5, 0.0, 0.0));
        QCOMPARE(undoAlignment(scratch / "site", {kGroundLayer}).checksum(), original);
        VERIFY_CONTAINS(errorOf([&] { undoAlignment(scratch / "site", {kGroundLayer}); }), "no alignment to undo");
        VERIFY_CONTAINS(errorOf([&] { shiftLayers(scratch / "site", {"dem"}, Vec3::Ones()); }),
                        "choose one of ground, image");
    }

    void eachModelFitsItsOwnKindAndShowsTheRestAsResiduals() {
        const auto turned = pointsMovedBy(aboutTheCentre(1.01 * Eigen::Rotation2Dd(0.02).toRotationMatrix()));
        const auto sheared = pointsMovedBy(aboutTheCentre((Mat2() << 1.0, 0.03, 0.0, 0.98).finished()));
        VERIFY_BELOW(fitControlPoints(turned, FitModel::Similarity).rms, 1e-6);
        VERIFY_BELOW(fitControlPoints(sheared, FitModel::Affine).rms, 1e-6);
        QVERIFY(fitControlPoints(turned, FitModel::Translation).rms > 4.0);
        QVERIFY(fitControlPoints(sheared, FitModel::Similarity).rms > 2.0);

        const std::vector<ControlPoint> inLine{{{0, 0}, {1, 0}}, {{50, 50}, {51, 50}}, {{99, 99}, {100, 99}}};
        VERIFY_CONTAINS(errorOf([&] { fitControlPoints(inLine, FitModel::Affine); }), "on one line");
        VERIFY_CONTAINS(errorOf([&] { fitControlPoints({inLine[0]}, FitModel::Similarity); }), "give 2 or more");
    }

    void aTurnByControlPointsIsAppliedAndUndone() {
        const Scratch scratch;
        const std::string original = hillSite(scratch / "site").checksum();
        const Eigen::Affine2d moved = aboutTheCentre(Eigen::Rotation2Dd(0.02).toRotationMatrix());
        std::string table = "to_x;to_y;from_x;from_y\n";
        for (const auto& [from, to] : pointsMovedBy(moved))
            table += fmt::format("{};{};{};{}\n", to.x(), to.y(), from.x(), from.y());
        const ControlFit fit =
            fitControlPoints(readControlPoints(scratch.write("points.csv", table)), FitModel::Similarity);

        const Site site = applyControlFit(scratch / "site", {kGroundLayer}, fit);
        VERIFY_BELOW(worstError(site.layer(kGroundLayer)->read(site.bounds().grown(-20.0)),
                                [&](const Vec2& at) { return hillHeight(moved.inverse() * at); }),
                     0.002);
        QCOMPARE(undoAlignment(scratch / "site", {kGroundLayer}).checksum(), original);
        QCOMPARE(entriesIn(scratch / "site/layers"), 2);
    }

    void repeatingFlatAndRidgedGroundIsDeclined() {
        const Scratch scratch;
        const std::vector<std::function<double(const Vec2&)>> grounds{
            [](const Vec2& at) { return std::sin(at.x() / 2.0) + std::sin(at.y() / 2.0); },
            [](const Vec2&) { return 5.0; },
            [](const Vec2& at) { return std::tanh((at.x() + at.y() - kHillGrid.west - kHillGrid.north) / 4.0); }};
        for (const auto& ground : grounds) {
            const Grid grid{kHillGrid.west, kHillGrid.north, 1.0, 160, 160};
            SiteEditor editor = SiteEditor::create(scratch / "site", utm32(), grid.bounds());
            editor.putLayer({kGroundLayer, {"height"}}, rasterOf(grid, ground));
            editor.copyLayer(kGroundLayer, kSurfaceLayer);
            QVERIFY(!matchLayer(editor.commit(), {kGroundLayer, kSurfaceLayer}).declined.empty());
        }
    }

    void theForestsImageYearsAreFound() {
        REQUIRE_SHARED_DATA();
        const Scratch scratch;
        const Site site = forestSite(scratch);
        for (const auto& [year, offset] :
             std::map<int, Vec2>{{2006, {-2, 2}}, {2009, {-3, 1}}, {2010, {-2, 0}}, {2014, {0, 2}}}) {
            const SourceFile other{siteFile(fmt::format("patterson_forest/ortho_{}.tif", year))};
            const AlignmentMatch match = matchLayer(site, {.layer = kImageLayer, .referenceFile = other});
            QCOMPARE(match.declined, "");
            VERIFY_BELOW((match.shift.head<2>() - offset).norm(), 1.5);
        }
    }

    void unrelatedGroundIsDeclinedByEveryMethod() {
        REQUIRE_SHARED_DATA();
        const Scratch scratch;
        const Site site = forestSite(scratch);
        const SourceFile photo{siteFile("patterson_forest/ortho_2014.tif")};
        for (int turn = 0; turn < 6; ++turn) {
            const Vec2 away = Eigen::Rotation2Dd(turn) * Vec2(60.0 + 50.0 * turn, 0.0);
            SiteEditor editor = SiteEditor::open(site.path());
            for (const std::string& layer : {kImageLayer, kSurfaceLayer})
                editor.setAlignment(layer, {away.x(), away.y(), 0.0}, {}, "astray");
            for (const AutoAlignOptions& options :
                 {AutoAlignOptions{kImageLayer, "", photo}, {kImageLayer, kGroundLayer}, {kSurfaceLayer, kGroundLayer}})
                QVERIFY(!matchLayer(editor.site(), options).declined.empty());
        }
    }

    void aFarShiftIsFoundCoarselyAndThenSharpened() {
        REQUIRE_SHARED_DATA();
        const Scratch scratch;
        forestSite(scratch);
        const Vec3 error(81.4, -52.7, 3.2);
        const AlignmentMatch match =
            matchLayer(shiftLayers(scratch / "site", {kSurfaceLayer}, error),
                       {.layer = kSurfaceLayer, .referenceLayer = kGroundLayer, .reach = 150.0});
        QCOMPARE(match.declined, "");
        VERIFY_BELOW((match.shift + error).norm(), 0.2);
    }

    void theImageOfMarsIsLaidOnItsRelief() {
        REQUIRE_SHARED_DATA();
        const Scratch scratch;
        const Site site =
            buildSite({.sources = {{siteFile("gale_mars/ortho.tif")}, {siteFile("gale_mars/dem.tif"), SourceRole::Dem}},
                       .output = scratch / "site"});
        const AlignmentMatch match = matchLayer(site, {kImageLayer, kGroundLayer});
        QCOMPARE(match.declined, "");
        VERIFY_NEAR(match.shift.norm(), 3.0, 1.0);
    }

    void theFarmsShiftedDemReturnsToItsLidar() {
        REQUIRE_SHARED_DATA();
        const Scratch scratch;
        buildSite({.sources = {{siteFile("ign_farm/dtm.tif"), SourceRole::Dem},
                               {siteFile("ign_farm/lidar.laz"), SourceRole::Cloud}},
                   .output = scratch / "site"});
        const Vec3 error(11.3, -8.3, 1.5);
        const Site site = shiftLayers(scratch / "site", {kGroundLayer}, error);
        for (const std::string& reference : {kStoredCloud, std::string("cloud_ground")}) {
            const AlignmentMatch match = matchLayer(site, {kGroundLayer, reference});
            QCOMPARE(match.declined, "");
            VERIFY_BELOW((match.shift + error).norm(), 0.3);
        }
        QCOMPARE(layersMovingWith(site, kStoredCloud),
                 (std::vector<std::string>{kSurfaceLayer, "cloud_ground", kImageLayer}));
    }
};

CAIRN_TEST(SiteAlignTest)
#include "site_align_test.moc"
