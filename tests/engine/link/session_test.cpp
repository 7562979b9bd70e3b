#include "engine/link/onboard/session.hpp"

#include "engine/io/ros/ros_messages.hpp"
#include "engine/motion/wheels/speed_model.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

class SessionTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theLivePoseUsesTheOdometryThatTheSiteHasLearned() {
        const test::Scratch scratch;
        Vehicle vehicle;
        vehicle.name = "rover";
        vehicle.wheels.radius = vehicle.wheels.track = vehicle.wheels.base = 1.0;
        vehicle.wheelSensor.topic = "/wheels";
        SpeedModel halving;
        halving.constant = 0.5;
        SiteEditor editor = SiteEditor::create(scratch / "site", Crs::fromUserInput("EPSG:32633"),
                                               Bounds::around({500'000.0, 5'000'000.0}, 100.0));
        editor.putAttachment(learnedName(vehicle.name, "odometry.json"), halving.toJson());

        RunSink nobody;
        Session session({editor.commit(), vehicle, {}, {}}, nobody, {});
        for (int step = 0; step <= 500; ++step) {
            OdometryMessage wheels;
            wheels.time = 1000 * kSecond + 10 * kMillisecond * step;
            wheels.velocity.x() = 2.0;
            session.receive(Message::cdr("/wheels", kOdometryType, 0, encodeOdometry(wheels)));
        }
        VERIFY_NEAR(session.pose().latest().local.velocity.x(), 1.0, 0.01);
    }
};

CAIRN_TEST(SessionTest)
#include "session_test.moc"
