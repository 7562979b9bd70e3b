#include "engine/link/monitor/credentials.hpp"
#include "tests/widgets/known_drive.hpp"
#include "tests/widgets/studio.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/monitor/known_vehicles.hpp"
#include "widgets/plots/plot.hpp"

#include <fmt/format.h>

namespace cairn::ui {

class MonitorViewTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void initTestCase() {
        site_ = test::buildSmallSite(scratch_ / ".");
        start_ = test::simulateDrive(site_->path(), scratch_ / "drive", 150.0);
    }

    void init() {
        studio_.emplace();
        studio_->open({site_->path()});
        studio_->user.click("monitorTool");
    }

    void cleanup() { studio_.reset(); }

    void oldDataNeverLooksLive() {
        studio_->user.screenshot("monitor-empty");
        MonitorUpdate update = updateAt(10.0);
        studio_->monitor().receive(update);
        QCOMPARE(studio_->banner().status, Status::Tracking);
        QVERIFY(studio_->user.find<Plot>("livePlot").accessibleName().startsWith("No reference"));

        // A pose that has only now arrived, but sat in a queue.
        update = updateAt(11.0);
        update.age = 9.0;
        studio_->monitor().receive(update);
        QCOMPARE(studio_->banner().headline, "No data");
        QVERIFY(!studio_->banner().status && studio_->window.document().moment().stale);
        VERIFY_CONTAINS(studio_->user.textOf("linkState").toStdString(), "data 9.0 s old");
    }

    void fillsAnOutageInOrderAndForgetsAnEndedRun() {
        studio_->monitor().receive(updateAt(1.0));
        studio_->monitor().receive(updateAt(9.0));
        MonitorUpdate update = updateAt(10.0);
        update.missed = updateAt(5.0).estimates;
        studio_->monitor().receive(update);
        const LiveDrive& drive = studio_->monitor().drive();
        QVERIFY(drive.track.size() == 4 && std::ranges::is_sorted(drive.track, {}, &LiveDrive::Sample::time));
        update = updateAt(0.0);
        update.newSession = true;
        studio_->monitor().receive(update);
        QCOMPARE(drive.track.size(), 1U);
    }

    void alertsLastAsLongAsTheirCause() {
        MonitorUpdate update = updateAt(10.0);
        update.estimates[0].status = Status::Lost;
        update.events = {
            {update.estimates[0].time, Severity::Alert, EventKind::GnssSpoofed, "GNSS has drifted from the terrain"}};
        update.health = Health{0,
                               {{"image", true, "", 0.8}, {"cloud", false, "the site has no cloud", 0.0}},
                               {{.topic = "/imu", .age = 4.0, .silent = true},
                                {.topic = "/points", .problem = "QoS mismatch: RELIABILITY"}}};
        studio_->monitor().receive(update);
        QCOMPARE(studio_->banner().headline, "Lost");
        for (const char* part : {"does not know where", "may be spoofed", "/imu is silent", "/points: QoS"}) {
            VERIFY_CONTAINS(alerts(), part);
        }
        QCOMPARE(studio_->row("sensors", 1), "/points|QoS mismatch: RELIABILITY|0 Hz");
        QCOMPARE(studio_->row("cues", 1), "cloud|the site has no cloud|");
        studio_->user.screenshot("monitor-alerts");
        QCOMPARE(studio_->window.size(), QSize(1366, 700));

        update = updateAt(20.0);
        update.health = Health{};
        studio_->monitor().receive(update);
        QCOMPARE(alerts(), "GNSS disagrees with the terrain and may be spoofed. It is not being used.");
        update.estimates[0].gnss = GnssVerdict::Used;
        studio_->monitor().receive(update);
        QCOMPARE(alerts(), "");
    }

    void warnsOfAnotherSiteAndDrawsNothingInOtherCoordinates() {
        MonitorUpdate update = updateAt(10.0);
        update.vehicle->siteChecksum = "older";
        studio_->monitor().receive(update);
        VERIFY_CONTAINS(alerts(), "The vehicle holds another site");
        QVERIFY(studio_->window.document().moment().estimate && studio_->user.find("setPose").isEnabled());

        update.vehicle->siteChecksum = "elsewhere";
        update.vehicle->crsWkt = Crs::fromUserInput("EPSG:32617").wkt();
        studio_->monitor().receive(update);
        VERIFY_CONTAINS(alerts(), "other coordinates");
        QVERIFY(!studio_->window.document().moment().estimate && !studio_->user.find("setPose").isEnabled());
    }

    void aClickOffTheMapIsRefusedAndTheEstimateSurvives() {
        const test::OnboardProcess vehicle(site_->path(), scratch_ / "drive", scratch_ / "click",
                                           {"--start", startFlag()});
        studio_->connectTo(vehicle.hostAndPort());
        studio_->waitForBanner("Tracking");
        studio_->window.map().fit(site_->bounds().grown(200.0));
        studio_->setPose({site_->bounds().east + 100.0, site_->bounds().north, 0.0});
        QVERIFY2(studio_->user.textOf("answer").startsWith("Not done: "), qPrintable(studio_->user.textOf("answer")));
        const LiveDrive& drive = studio_->monitor().drive();
        const std::size_t before = drive.track.size();
        studio_->user.waitUntil("more poses come", [&] { return drive.track.size() > before + 10; });
        QVERIFY(drive.latest->status != Status::Lost && site_->bounds().contains(drive.track.back().place));

        int image = 0;
        while (!studio_->row("cues", image).startsWith("image") && image < 9) ++image;
        studio_->clickRow("cues", image);
        studio_->user.waitUntil("the cue is off", [&] { return !studio_->row("cues", image).contains("in use"); });
    }

    void pinsACertificateAndRefusesAnotherOrAWrongToken() {
        const auto serve = [&](const std::string& name, const QString& place) {
            return std::make_unique<test::OnboardProcess>(
                site_->path(), scratch_ / "drive", scratch_ / (name + "-run"),
                QStringList{"--start", startFlag(), "--cues", "none", "--credentials", toQt(scratch_ / name),
                            "--listen", place});
        };
        const auto waitForPoses = [&] {
            studio_->user.waitUntil("poses come", [&] { return studio_->banner().status.has_value(); });
        };
        const Credentials first = makeCredentials(scratch_ / "first");
        const Credentials second = makeCredentials(scratch_ / "second");
        auto vehicle = serve("first", "127.0.0.1:0");
        const QString place = vehicle->hostAndPort();
        studio_->connectTo(place, "wrong");
        studio_->waitForBanner("Refused");
        VERIFY_CONTAINS(studio_->banner().reason.toStdString(), "token");
        studio_->connectTo(place, toQt(first.token));
        waitForPoses();
        QCOMPARE(savedFingerprint("wss://" + place), first.fingerprint);

        studio_->user.click("disconnect");
        vehicle.reset();
        vehicle = serve("second", place);
        studio_->connectTo(place, toQt(second.token));
        studio_->waitForBanner("Refused");
        QCOMPARE(savedFingerprint(place), first.fingerprint);
        studio_->user.screenshot("monitor-refused");
        studio_->user.clickAndConfirm("forgetCertificate");
        studio_->user.click("connect");
        waitForPoses();
        QCOMPARE(savedFingerprint(place), second.fingerprint);
    }

    void oneClickStartsASimulatedVehicleWhoseRunCanBeReviewed() {
        studio_->user.click("simulate");
        studio_->user.waitForJobs();
        studio_->waitForBanner("Tracking");
        studio_->user.waitUntil("there is an error to show", [&] { return !studio_->figure("Median").isEmpty(); });
        studio_->user.click("reviewSimulated");
        studio_->user.waitForJobs();
        QCOMPARE(studio_->user.textOf("runName"), "simulated-run");
        QVERIFY(studio_->review().run()->run.summary().complete);
    }

private:
    MonitorUpdate updateAt(double second) const {
        MonitorUpdate update;
        update.state = LinkState::Connected;
        update.vehicle = VehicleInfo{"rover", "1", "a", "country.cairn", site_->checksum(), site_->crs().wkt()};
        update.age = 0.1;
        update.estimates = {test::KnownDrive{*site_}.estimateAt(second)};
        return update;
    }

    std::string alerts() const { return studio_->user.textOf("alerts").toStdString(); }
    QString startFlag() const { return toQt(fmt::format("{},{},{}", start_.x, start_.y, headingFromYaw(start_.yaw))); }

    test::Scratch scratch_;
    std::optional<Site> site_;
    Pose2 start_;
    std::optional<test::Studio> studio_;
};

CAIRN_TEST(MonitorViewTest)

}  // namespace cairn::ui

#include "monitor_view_test.moc"
