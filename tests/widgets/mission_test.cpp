#include <QTcpServer>
#include <QTcpSocket>

#include <fmt/format.h>

#include "engine/base/files.hpp"
#include "tests/widgets/prepare_driver.hpp"
#include "tests/widgets/studio.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"

namespace cairn::ui {
namespace {

/// Stands between the studio and a vehicle on loopback, and can go out of range.
class Radio : public QObject {
public:
    explicit Radio(quint16 vehiclePort) {
        server_.listen(QHostAddress::LocalHost);
        connect(&server_, &QTcpServer::newConnection, this, [this, vehiclePort] {
            QTcpSocket* near = server_.nextPendingConnection();
            if (!inRange_) return near->abort();
            auto* far = new QTcpSocket(near);
            far->connectToHost(QHostAddress::LocalHost, vehiclePort);
            connect(near, &QTcpSocket::readyRead, far, [=] { far->write(near->readAll()); });
            connect(far, &QTcpSocket::readyRead, near, [=] { near->write(far->readAll()); });
        });
    }

    QString address() const { return "127.0.0.1:" + QString::number(server_.serverPort()); }

    void setInRange(bool inRange) {
        inRange_ = inRange;
        qDeleteAll(server_.findChildren<QTcpSocket*>(Qt::FindDirectChildrenOnly));
    }

private:
    QTcpServer server_;
    bool inRange_ = true;
};

}  // namespace

class MissionTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void fromMapFilesToAReport() {
        REQUIRE_SHARED_DATA();
        studio_.emplace();
        VERIFY_DONE(prepare());
        VERIFY_DONE(monitor());
        if (!QTest::currentTestFailed()) VERIFY_DONE(review());
    }

    void cleanup() { studio_.reset(); }

private:
    void prepare() {
        studio_->user.click("newSiteButton");
        mission_ = test::prepareForest(studio_->user, scratch_);
        test::simulateDrive(mission_.site, scratch_ / "mission", 400.0);
        truth_ = readTrack(scratch_ / "mission" / "truth.csv");
    }

    /// Where an operator who can see the vehicle would click.
    Pose2 seenPose() const {
        const TrackPoint point = truth_.at(studio_->monitor().drive().latest->time).value_or(truth_.points.front());
        return {point.position.x(), point.position.y(), rpyFromRotation(point.orientation->matrix()).z()};
    }

    void monitor() {
        test::Studio& studio = *studio_;
        const LiveDrive& drive = studio.monitor().drive();
        studio.user.press(Qt::Key_2, Qt::ControlModifier);
        const test::OnboardProcess vehicle(mission_.site, scratch_ / "mission", scratch_ / "run",
                                           {"--vehicle", toQt(mission_.vehicle), "--truth",
                                            toQt(scratch_ / "mission" / "truth.csv"), "--rate", "2", "--no-gnss"});
        Radio radio(vehicle.url().section(':', -1).toUShort());
        studio.connectTo(radio.address());
        studio.waitForBanner("Lost");
        studio.window.map().fit(Bounds::around(seenPose().position(), 60.0));
        studio.user.type("poseSigma", "5");
        studio.user.type("headingSigma", "15");
        studio.setPose(seenPose());
        VERIFY_CONTAINS(studio.user.textOf("answer").toStdString(), "The vehicle accepted");

        studio.user.waitUntil("the error has settled", [&] {
            const ReferencePose* reference = drive.currentReference();
            return studio.banner().headline == "Tracking" && reference && reference->medianError < 1.5 &&
                   reference->error < 1.5 && drive.latest->local.travelled > 60.0;
        });
        QCOMPARE(studio.figure("Median"), formatMetres(drive.reference.back().medianError));
        studio.user.screenshot("mission-tracking");

        radio.setInRange(false);
        studio.waitForBanner("Link lost");
        QVERIFY(studio.window.document().moment().stale && !studio.user.find("setPose").isEnabled());
        const Time lastHeard = drive.latest->time;
        studio.user.screenshot("mission-link-lost");
        radio.setInRange(true);
        studio.user.waitUntil("new poses are shown as live",
                              [&] { return drive.latest->time > lastHeard && studio.banner().headline == "Tracking"; });
        QVERIFY(!studio.window.document().moment().stale);
        QVERIFY(std::ranges::is_sorted(drive.track, {}, &LiveDrive::Sample::time));
        studio.user.click("disconnect");
    }

    void review() {
        test::Studio& studio = *studio_;
        studio.user.press(Qt::Key_3, Qt::ControlModifier);
        studio.user.clickAndPick("openRun", {scratch_ / "run"});
        studio.user.waitForJobs();
        const Evaluation& scores = studio.review().run()->evaluation.value();
        VERIFY_BELOW(scores.ate.median, 1.5);
        studio.user.press(Qt::Key_End);
        studio.user.screenshot("mission-review");
        studio.user.choose("reviewTabs", "Fixes");
        studio.clickRow("fixes", static_cast<int>(studio.review().run()->run.fixes().size()) - 1);
        studio.user.screenshot("mission-fix");

        studio.exportAs(Qt::Key_R, scratch_ / "report.html");
        VERIFY_CONTAINS(readFile(scratch_ / "report.html"), fmt::format("{:.2f}", scores.ate.median));
        studio.exportAs(Qt::Key_T, scratch_ / "track.gpx");
        QCOMPARE(readTrack(scratch_ / "track.gpx").points.size(), studio.review().run()->track.points.size());
        QCOMPARE(studio.window.size(), QSize(1366, 700));
    }

    test::Scratch scratch_;
    std::optional<test::Studio> studio_;
    test::PreparedMission mission_;
    Track truth_;
};

CAIRN_TEST(MissionTest)

}  // namespace cairn::ui

#include "mission_test.moc"
