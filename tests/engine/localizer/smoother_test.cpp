#include "engine/localizer/smoother.hpp"

#include "engine/base/random.hpp"
#include "engine/base/statistics.hpp"
#include "engine/localizer/pose_graph.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

constexpr int kMetres = 400;
const Vec3 kAntenna(-1.5, 0.4, 1.0);

/// A winding drive at 1 m/s, whose odometry reads 3 % long and turns too far to the left.
struct Winding {
    std::vector<Pose2> truth;
    std::vector<LocalEstimate> local;

    Winding() {
        Pose2 pose{597000.0, 4850000.0, 2.5};
        Pose2 reckoned;
        for (int i = 0; i < kMetres; ++i) {
            truth.push_back(pose);
            local.push_back({.time = i * kSecond,
                             .T_local_body = poseFromXyzRpy({reckoned.x, reckoned.y, 0.0}, {0.0, 0.0, reckoned.yaw}),
                             .travelled = 1.03 * i});
            const double turn = 0.02 + 0.05 * std::sin(0.05 * i);
            pose = pose * Pose2{1.0, 0.0, turn};
            reckoned = reckoned * Pose2{1.03, 0.0, turn + 4e-4};
        }
    }

    /// `evidence` is called at each metre. The filter is taken to be 2 m off.
    std::vector<Estimate> smooth(const std::function<void(Smoother&, std::size_t)>& evidence) const {
        Vehicle vehicle;
        vehicle.imus.emplace_back();
        vehicle.gnss.emplace().T_body_sensor.translation() = kAntenna;
        Smoother smoother(vehicle);
        for (std::size_t i = 0; i < truth.size(); ++i) {
            smoother.onLocal(local[i]);
            evidence(smoother, i);
            Estimate estimate;
            estimate.time = local[i].time;
            estimate.T_map_body = poseFromXyzRpy({truth[i].x + 2.0, truth[i].y, 0.0}, {0.0, 0.0, truth[i].yaw});
            estimate.covariance.diagonal() << 4.0, 0.05, 0.01;
            estimate.status = Status::Tracking;
            estimate.local = local[i];
            smoother.onEstimate(estimate);
        }
        return smoother.solve({});
    }

    double worstError(const std::vector<Estimate>& track) const {
        double worst = 0.0;
        for (std::size_t i = 0; i < truth.size(); ++i)
            worst = std::max(worst, (track[i].T_map_body.translation().head<2>() - truth[i].position()).norm());
        return worst;
    }
};

}  // namespace

class SmootherTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void itBridgesAGapAndIgnoresFalseMatches() {
        const Winding drive;
        Random random(1);
        const auto track = drive.smooth([&](Smoother& smoother, std::size_t i) {
            if (i > 150 && i < 250) return;
            const Pose2& pose = drive.truth[i];
            const double astray = i % 40 == 20 ? 30.0 : 0.0;
            smoother.onTerrainEvidence(drive.local[i].time,
                                       {pose.x + random.normal() + astray, pose.y + random.normal(), 0.0},
                                       Vec3(1.0, 1.0, 0.0).asDiagonal());
        });
        VERIFY_BELOW(drive.worstError(track), 0.8);
        VERIFY_BELOW(1.5 * track[80].covariance(0, 0), track[200].covariance(0, 0));
    }

    void gnssActsThroughItsLeverArmAndNotBeforeItIsFoundOut() {
        const Winding drive;
        const auto track = drive.smooth([&](Smoother& smoother, std::size_t i) {
            const double drag = 0.15 * std::max(0.0, static_cast<double>(i) - 320.0);
            smoother.onGnss(drive.local[i].time, drive.truth[i] * Vec2(kAntenna.head<2>()) + Vec2(0.0, drag),
                            0.04 * Mat2::Identity(), i < 360);
        });
        VERIFY_BELOW(drive.worstError(track), 0.5);
    }

    void withNoEvidenceTheTrackIsTheFiltersOwn() {
        const Winding drive;
        VERIFY_NEAR(drive.worstError(drive.smooth([](Smoother&, std::size_t) {})), 2.0, 1e-6);
    }

    void theCovarianceIsThatOfAllFactorsTogether() {
        PoseGraph graph({}, {});
        for (std::size_t i = 0; i < 4; ++i) {
            graph.add({.time = static_cast<Time>(i) * 5 * kSecond});
            graph.poseFactors.push_back({i, {}, Vec3(1.0, 0.25, 1.0).asDiagonal()});
        }
        for (const GraphPose& standing : graph.solve(std::vector<Pose2>(4), {}).poses) {
            VERIFY_NEAR(standing.covariance(0, 0), 0.25, 1e-3);
            VERIFY_NEAR(standing.covariance(1, 1), 1.0, 1e-3);
        }
    }
};

CAIRN_TEST(SmootherTest)
#include "smoother_test.moc"
