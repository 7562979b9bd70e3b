#include "engine/cues/contact/sve.hpp"

#include "engine/cues/contact/cloud_contact.hpp"
#include "engine/cues/contact/contact_cue.hpp"
#include "engine/cues/pose_set.hpp"
#include "engine/site/cloud/stored_cloud.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/support/rolling_ground.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
using Ground = test::RollingGround;

namespace {

const WheelGeometry kWheels{.radius = 0.3, .width = 0.25, .track = 1.2, .base = 1.0, .effectiveTrack = {}};

/// Level ground at 0 with a stone 0.1 m high.
std::vector<Eigen::Vector3f> stoneAt(const Vec2& stone, double spacing) {
    std::vector<Eigen::Vector3f> points = Ground::points(spacing);
    for (Eigen::Vector3f& point : points)
        point.z() = (point.head<2>().cast<double>() - stone).norm() < 1.2 * spacing ? 0.1F : 0.0F;
    return points;
}

/// A site whose raster is level, and whose stored cloud holds these points.
Site siteWith(const std::vector<Eigen::Vector3f>& points, double voxel, const std::filesystem::path& path) {
    Raster level = Ground::raster();
    std::ranges::fill(level.values, 0.0F);
    SiteEditor editor = SiteEditor::create(path, Crs::fromUserInput("EPSG:32632"), level.grid.bounds());
    editor.putLayer({kGroundLayer, {"height"}}, level);
    std::vector<Voxel> voxels;
    for (const Eigen::Vector3f& point : points)
        if (point.head<2>().minCoeff() > 0.0F) voxels.push_back({.position = point});
    editor.putAttachment(cloud::tileName(8000, 80000), cloud::encodeTile(voxels, 64.0));
    editor.putAttachment(cloud::kIndexName, cloud::encodeIndex({kGroundLayer, voxel, 64.0, 1.0 / (voxel * voxel),
                                                                voxels.size(), level.grid.bounds()}));
    return editor.commit();
}

}  // namespace

class SveTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void bothSearchesAgreeWithTheRasterFit() {
        const ContactCloud cloud(Ground::kOrigin, Ground::points(0.1), 0.1);
        const Raster raster = Ground::raster();
        for (const Pose2& pose : Ground::poses(100))
            for (const auto search : {fastSve, plainSve}) {
                const std::optional<Stance> stance = search(cloud, kWheels, pose, {});
                QVERIFY(stance);
                const Vec3 error = test::stanceError(*stance, fitWheels(raster, kWheels, pose));
                VERIFY_NEAR(error[0], 0.0, 0.015);
                VERIFY_BELOW(error.tail<2>().norm(), 0.7);
            }
    }

    void aStoneLiftsTheWheelThatIsSteeredOntoIt() {
        const double angle = turnOnTheSpot(kWheels)[0];
        const Vec2 stone = Vec2(0.5, 0.6) + 0.15 * Vec2(std::cos(angle), std::sin(angle));
        const ContactCloud cloud(Vec3::Zero(), stoneAt(stone, 0.03), 0.03);
        WheelGeometry narrow = kWheels;
        narrow.width = 0.06;
        VERIFY_NEAR(fastSve(cloud, narrow, {})->roll, 0.0, 1e-3);

        const double lift =
            0.1 - 0.3 + std::sqrt(0.3 * 0.3 - 0.12 * 0.12);  // where the rim meets the stone's near edge
        const Stance turning = *fastSve(cloud, narrow, {}, turnOnTheSpot(kWheels));
        VERIFY_NEAR(turning.roll, lift / (2.0 * kWheels.track), 0.006);
        VERIFY_NEAR(turning.pitch, -lift / (2.0 * kWheels.base), 0.006);

        // The cue sets the wheels so when the steering leaves the centre of the turn between them, to either side.
        for (const double steering : {kPi / 2.0, -1.2}) {
            const Stance felt = *stanceOnCloud(cloud, narrow, {}, {.T_level_body = {}, .steering = steering});
            QVERIFY(felt.roll == turning.roll && felt.pitch == turning.pitch);
        }
        QVERIFY(steeringFor(kWheels, 0.9) == ackermannSteering(kWheels, 0.9));
    }

    void theInnerWheelIsSteeredMore() {
        const Steering steering = ackermannSteering(kWheels, std::atan(1.0 / 3.0));  // about a centre 3 m to the left
        VERIFY_NEAR(steering[0], std::atan(1.0 / 2.4), 1e-12);
        VERIFY_NEAR(steering[1], std::atan(1.0 / 3.6), 1e-12);
    }

    void aWheelOffTheCloudGivesNoStance() {
        const ContactCloud cloud(Vec3::Zero(), Ground::points(0.1), 0.1);
        QVERIFY(!fastSve(cloud, kWheels, {12.0, 0.0, 0.0}) && !plainSve(cloud, kWheels, {12.0, 0.0, 0.0}));
        QVERIFY(!fastSve(cloud, kWheels, {1e12, 0.0, 0.0}) &&
                !fastSve(ContactCloud(Vec3::Zero(), {}, 0.1), kWheels, {}));
    }

    void theWindowReachesAsFarAsItSaysAndOnlyOverTheCloud() {
        const test::Scratch scratch;
        ContactCloudWindow window(siteWith(Ground::points(0.1), 0.1, scratch / "site"), kWheels);
        const Pose2 pose{Ground::kOrigin.x() + 6.0, Ground::kOrigin.y() + 6.0, 0.0};
        for (const Vec2& away : {Vec2(11.0, 11.0), Vec2(-11.0, 11.0), Vec2(11.0, -11.0), Vec2(-11.0, -11.0)}) {
            const std::shared_ptr<const ContactCloud> cloud = window.around(pose.position() + away);
            QVERIFY(cloud && fastSve(*cloud, kWheels, pose));
        }
        QVERIFY(!window.around(pose.position() + Vec2(100.0, 0.0)) && !window.around(Vec2(NAN, NAN)));
    }

    void theContactCueFeelsAStoneThatOnlyADenseCloudHolds() {
        const test::Scratch scratch;
        Vehicle vehicle;
        vehicle.wheels = kWheels;
        vehicle.imus.resize(1);
        const Pose2 truth{Ground::kOrigin.x() + 6.0, Ground::kOrigin.y() + 6.0, 0.0};
        Observation observation;
        observation.trail = {{.T_level_body = {}, .roll = 0.1 / 2.4, .pitch = -0.1 / 2.0},
                             {.T_level_body = {-1.5, 0.0, 0.0}}};
        PoseSet poses;
        poses.origin = truth.position();
        poses.add(truth);
        poses.add({truth.x, truth.y + 0.6, 0.0});

        for (const double voxel : {0.1, 0.5}) {
            const Site site = siteWith(stoneAt({6.5, 6.6}, voxel), voxel, scratch / "site");
            const CueOffer offer = makeContactCue(site, vehicle);
            std::array<float, 2> scores{};
            Reading reading;
            for (int metre = 0; metre < 10; ++metre)
                reading = offer.cue->observe(observation, {truth, 1e-3 * Mat3::Identity()});
            reading.likelihood->score(poses.batch(), scores);
            QVERIFY(voxel == 0.1 ? scores[0] > scores[1] + 1.5F : scores[0] == scores[1]);
        }
    }
};

CAIRN_TEST(SveTest)
#include "sve_test.moc"
