#include "engine/run/tally.hpp"

#include "tests/support/test.hpp"

using namespace cairn;

namespace {

/// 500 m round a bend of 30 m radius, by wheels that count 6 % too much. `change` may alter each estimate.
double distanceOf(const std::function<void(Estimate&, double metres)>& change) {
    const auto onBend = [](double metres, double scale) {
        return poseFromXyzRpy(scale * 30.0 * Vec3(std::sin(metres / 30.0), -std::cos(metres / 30.0), 0.0),
                              Vec3::Zero());
    };
    RunTally tally;
    for (int step = 0; step <= 2000; ++step) {
        const double metres = 0.25 * step;
        Estimate estimate;
        estimate.time = step * 100 * kMillisecond;
        estimate.status = Status::Tracking;
        estimate.T_map_body = onBend(metres, 1.0);
        estimate.local.T_local_body = onBend(metres, 1.06);
        estimate.local.travelled = 1.06 * metres;
        change(estimate, metres);
        tally.add(estimate);
    }
    return tally.totals().distance;
}

}  // namespace

class TallyTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theDistanceIsTheMapsAndNotTheWheels() {
        VERIFY_NEAR(distanceOf([](Estimate&, double) {}), 500.0, 0.5);
    }

    void jitterAndRelocationsAddNoDistance() {
        const auto jitter = [](Estimate& estimate, double metres) {
            estimate.T_map_body.translation().x() += 0.3 * std::sin(1000.0 * metres);
        };
        const auto relocate = [](Estimate& estimate, double metres) {
            if (metres > 200.0) estimate.T_map_body.translation().x() += 400.0;
        };
        VERIFY_NEAR(distanceOf(jitter), 500.0, 1.5);
        VERIFY_NEAR(distanceOf(relocate), 500.0, 1.5);
    }

    void whileLostOnlyTheWheelsCanTell() {
        VERIFY_NEAR(distanceOf([](Estimate& estimate, double) { estimate.status = Status::Lost; }), 530.0, 1e-6);
    }
};

CAIRN_TEST(TallyTest)
#include "tally_test.moc"
