#include "engine/base/files.hpp"
#include "engine/run/run_writer.hpp"
#include "tests/widgets/known_drive.hpp"
#include "tests/widgets/studio.hpp"
#include "widgets/common/text.hpp"
#include "widgets/drive/fix_evidence.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/plots/axes.hpp"
#include "widgets/plots/plot.hpp"
#include "widgets/review/timeline.hpp"

namespace cairn::ui {
namespace {

namespace fs = std::filesystem;
using test::KnownDrive;

void scrubTo(test::Studio& studio, double seconds) {
    auto& timeline = studio.user.find<Timeline>("timeline");
    QTest::mouseClick(&timeline, Qt::LeftButton, {}, {qRound(timeline.pixelAt(seconds)), 15});
}

double secondShown(test::Studio& studio) {
    return toSeconds(studio.window.document().moment().estimate->time - KnownDrive::kStart);
}

/// The known drive, but lost and 300 m off for its first 70 s.
void writeLostStart(const KnownDrive& drive, const fs::path& folder) {
    RunSummary summary;
    summary.describeSite(drive.site);
    summary.reference = ReferenceKind::Truth;
    fs::create_directories(folder);
    RunWriter writer(folder, summary);
    for (int tenth = 0; tenth <= 1200; ++tenth) {
        Estimate estimate = drive.estimateAt(tenth / 10.0);
        const Pose2 truth = drive.truthAt(tenth / 10.0);
        if (tenth < 700) {
            estimate.status = Status::Lost;
            estimate.covariance *= 1e5;
            estimate.T_map_body.translation().x() += 300.0;
        }
        writer.onEstimate(estimate);
        writer.onReference({estimate.time, poseFromXyzRpy({truth.x, truth.y, 0.0}, {0.0, 0.0, truth.yaw}), 0.0, 0.0});
    }
    writer.finish();
}

void clickIn(QWidget& dialog, const char* name) {
    auto* button = dialog.findChild<QAbstractButton*>(name);
    QTest::mouseClick(button, Qt::LeftButton, {}, {8, button->height() / 2});
}

}  // namespace

class ReviewTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void initTestCase() {
        site_ = test::buildSmallSite(scratch_ / ".");
        KnownDrive{*site_}.writeRun(scratch_ / "known");
    }

    void opensARunWithItsSiteAndScoresIt() {
        test::Studio studio;
        studio.open({scratch_ / "known" / "track.csv"});
        QCOMPARE(studio.window.document().site()->checksum(), site_->checksum());
        QCOMPARE(studio.row("scores", 0), "Median error|0.50 m");
        QCOMPARE(studio.row("scores", 9), "Fixes taken|23 / 24");
        QCOMPARE(studio.figure("Error"), "0.50 m");
        QCOMPARE(studio.window.size(), QSize(1366, 700));

        studio.user.choose("reviewTabs", "Worst");
        studio.clickRow("worstMoments", 0);
        VERIFY_NEAR(secondShown(studio), 45.0, 0.3);
        QCOMPARE(studio.banner().headline, "Coasting");
        studio.user.choose("reviewTabs", "Events");
        studio.clickRow("events", 0);
        VERIFY_NEAR(secondShown(studio), 40.0, 1e-6);
    }

    void aLostStartDoesNotFlattenThePlots() {
        writeLostStart(KnownDrive{*site_}, scratch_ / "lost");
        test::Studio studio;
        studio.open({scratch_ / "lost"});
        for (const char* name : {"errorPlot", "relativePlot", "directionPlot"}) {
            VERIFY_BELOW(rangeOfY(studio.user.find<Plot>(name).series(), {0.0, 120.0}).high, 3.0);
        }
        const std::vector<Series>& errors = studio.user.find<Plot>("errorPlot").series();
        QVERIFY(rangeOfY(errors, {0.0, 120.0}).high > 0.5);
        QVERIFY(rangeOfY(errors, {10.0, 30.0}).high > 300.0);
    }

    void playsStepsAndSharesOneCursor() {
        test::Studio studio;
        studio.open({scratch_ / "known"});
        studio.user.press(Qt::Key_Space);
        studio.user.waitUntil("it plays", [&] { return secondShown(studio) > 1.0; });
        studio.user.press(Qt::Key_Space);
        QVERIFY(!studio.review().playback().playing());
        studio.user.press(Qt::Key_Home);
        for (const Qt::Key key : {Qt::Key_Period, Qt::Key_Period, Qt::Key_Period, Qt::Key_Comma})
            studio.user.press(key);
        VERIFY_NEAR(secondShown(studio), 0.2, 1e-6);

        auto& plot = studio.user.find<Plot>("errorPlot");
        plot.grab();
        QTest::mouseClick(&plot, Qt::LeftButton);
        VERIFY_NEAR(secondShown(studio), 57.0, 6.0);
        studio.user.click("filterPlots");
        VERIFY_NEAR(*studio.user.find<Plot>("slipPlot").marker(), secondShown(studio), 0.11);
        studio.user.clickMap(planar(KnownDrive{*site_}.estimateAt(102.5).T_map_body).position());
        VERIFY_NEAR(secondShown(studio), 102.5, 0.5);
    }

    void seekingBackRestoresTheMoment() {
        test::Studio studio;
        studio.open({scratch_ / "known"});
        scrubTo(studio, 20.0);
        const std::vector<Pose2> particles = studio.window.document().moment().particles;
        const QImage first = studio.mapPicture();
        scrubTo(studio, 110.0);
        QVERIFY(studio.mapPicture() != first);
        scrubTo(studio, 20.0);
        QCOMPARE(studio.mapPicture(), first);
        QCOMPARE(particles.size(), 200U);

        // Between two clouds, the particles keep pace with the estimate.
        studio.review().playback().seek(20.4);
        const Moment& moment = studio.window.document().moment();
        VERIFY_BELOW((moment.particles[0].position() - planar(moment.estimate->T_map_body).position()).norm(), 0.05);
    }

    void explainsAFixThatIsClickedOnTheMap() {
        test::Studio studio;
        studio.open({scratch_ / "known"});
        scrubTo(studio, 60.0);
        studio.user.clickMap(planar(KnownDrive{*site_}.estimateAt(45.0).T_map_body).position());
        QCOMPARE(studio.user.textOf("fixVerdict"), "Refused (image): a <b>second</b> peak is as good");
        QCOMPARE(studio.user.find<FixEvidence>("fixEvidence").fix()->surface.pixels.size(), 256U);
        studio.clickRow("fixes", 0);
        QVERIFY(studio.user.textOf("fixVerdict").startsWith("Taken"));
        VERIFY_NEAR(secondShown(studio), 5.0, 1e-6);
    }

    void withNoReferenceSaysSoUntilOneIsDropped() {
        KnownDrive{.site = *site_, .withReference = false}.writeRun(scratch_ / "blind");
        test::Studio studio;
        studio.open({scratch_ / "blind"});
        QVERIFY(studio.user.textOf("aboutRun").startsWith("No reference"));
        QCOMPARE(studio.figure("Error"), QString());
        QCOMPARE(studio.user.find<Plot>("errorPlot").accessibleName(), "95 % bound");
        studio.user.screenshot("review-no-reference");
        studio.user.choose("reviewTabs", "Worst");
        QCOMPARE(studio.row("worstMoments", 0), "0:45|Coasting|–|5.05 m");

        KnownDrive{.site = *site_, .usualError = 0.0}.writeRun(scratch_ / "exact");
        fs::copy(scratch_ / "exact" / "track.csv", scratch_ / "truth.csv");
        studio.open({scratch_ / "truth.csv"});
        QCOMPARE(studio.figure("Error"), "0.50 m");
    }

    void marksADamagedStretchAsAGap() {
        fs::copy(scratch_ / "known", scratch_ / "damaged");
        std::string bytes = readFile(scratch_ / "damaged" / "run.mcap");
        bytes.replace(bytes.size() * 6 / 10, 64, 64, 'x');
        writeFile(scratch_ / "damaged" / "run.mcap", bytes);
        test::Studio studio;
        studio.open({scratch_ / "damaged"});
        const Timeline::Span gap = studio.user.find<Timeline>("timeline").spans().back();
        QVERIFY2(!gap.status && gap.begin > 30.0 && gap.end < 110.0, qPrintable(gap.text));
        scrubTo(studio, (gap.begin + gap.end) / 2.0);
        QCOMPARE(studio.banner().headline, "Gap");
        studio.user.screenshot("review-gap");
        studio.user.press(Qt::Key_End);
        QCOMPARE(studio.banner().headline, "Tracking");
    }

    void exportsInEveryFormat() {
        test::Studio studio;
        studio.open({scratch_ / "known"});
        studio.exportAs(Qt::Key_R, scratch_ / "report");
        VERIFY_CONTAINS(readFile(scratch_ / "report.html"), "0.50");
        studio.exportAs(Qt::Key_M, scratch_ / "map.png");
        QCOMPARE(QImage(toQt(scratch_ / "map.png")).size(), studio.window.map().size());
        for (const char* name : {"track.csv", "track.tum", "track.gpx"}) {
            studio.exportAs(Qt::Key_T, scratch_ / name);
            const Vec3 last = readTrack(scratch_ / name, site_->crs()).points.back().position;
            VERIFY_BELOW((last - KnownDrive{*site_}.estimateAt(120.0).T_map_body.translation()).head<2>().norm(), 0.01);
        }
        for (const char* name : {"track.kml", "track.geojson"}) {
            studio.exportAs(Qt::Key_T, scratch_ / name);
            VERIFY_CONTAINS(readFile(scratch_ / name), "LineString");
        }
    }

    void localisesALogFromAClickAndComparesARerun() {
        const Pose2 start = test::simulateDrive(site_->path(), scratch_ / "drive", 120.0);
        test::Studio studio;
        studio.open({site_->path()});
        studio.user.press(Qt::Key_3, Qt::ControlModifier);
        studio.user.screenshot("review-empty");
        studio.user.answer([&] { studio.user.drop({scratch_ / "drive" / "log.mcap"}); },
                           [](QWidget& dialog) {
                               QTest::keyClick(dialog.findChild<QComboBox*>("start"), Qt::Key_Down);
                               clickIn(dialog, "localize");
                           });
        studio.user.dragMap(start.position(), start * Vec2(15.0, 0.0));
        studio.user.waitForJobs();
        QCOMPARE(studio.user.textOf("runName"), "run");
        VERIFY_BELOW(studio.review().run()->evaluation->ate.median, 1.5);

        studio.user.answer([&] { studio.user.click("rerun"); },
                           [](QWidget& dialog) {
                               for (const char* cue : {"cue-image", "cue-cloud"}) clickIn(dialog, cue);
                               clickIn(dialog, "localize");
                           });
        studio.user.waitForJobs();
        const ReviewedRun* other = studio.review().other();
        QVERIFY(other && other->run.fixes().empty() && !studio.review().run()->run.fixes().empty());
        QCOMPARE(studio.row("scores", 0).section('|', 2), formatMetres(other->evaluation->ate.median));
        QCOMPARE(studio.user.find<Plot>("errorPlot").series().size(), 3U);
        studio.user.screenshot("review-compare");
        studio.user.click("stopComparing");
        QVERIFY(!studio.review().other());
    }

private:
    test::Scratch scratch_;
    std::optional<Site> site_;
};

CAIRN_TEST(ReviewTest)

}  // namespace cairn::ui

#include "review_test.moc"
