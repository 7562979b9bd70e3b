#include "engine/base/parallel.hpp"
#include "engine/base/random.hpp"
#include "engine/cues/cloud/voxel_matcher.hpp"
#include "engine/geo/voxel_thinner.hpp"
#include "engine/registration/icp.hpp"
#include "engine/registration/ndt.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/support/scan_pairs.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

using Cloud = std::vector<Eigen::Vector3f>;
using Terrain = double (*)(const Vec2&);

double knolls(const Vec2& at) {
    return 0.1 * at.x() + std::sin(at.x() / 4.0) * std::cos(at.y() / 5.0);
}

/// Even along x.
double valley(const Vec2& at) {
    return std::cos(at.y() / 3.0);
}

Cloud scanOf(Terrain terrain, const Pose3& T_world_scan, int count, double reach, std::uint64_t seed) {
    Random random(seed);
    Cloud cloud;
    for (int i = 0; i < count; ++i) {
        const Vec2 at =
            T_world_scan.translation().head<2>() + Vec2(random.uniform(-reach, reach), random.uniform(-reach, reach));
        cloud.emplace_back(
            (T_world_scan.inverse() * Vec3(at.x(), at.y(), terrain(at) + random.normal(0.005))).cast<float>());
    }
    return cloud;
}

const Vec2 kMiddle(512000.0, 5120000.0);

Site siteOf(Terrain terrain, const std::filesystem::path& path) {
    Raster heights(Grid::covering(Bounds::around(kMiddle, 50.0), 1.0));
    for (int row = 0; row < 100; ++row)
        for (int column = 0; column < 100; ++column)
            heights.at(column, row) =
                static_cast<float>(1500.0 + terrain(heights.grid.centreOf(column, row) - kMiddle));
    SiteEditor editor = SiteEditor::create(path, Crs::fromUserInput("EPSG:32632"), heights.grid.bounds());
    editor.putLayer({kGroundLayer, {"height"}}, heights);
    return editor.commit();
}

}  // namespace

class RegistrationTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theColumnIndexFindsWhatBruteForceFinds() {
        Random random(1);
        const auto within = [&](double reach) {
            return Vec3(random.uniform(-reach, reach), random.uniform(-reach, reach), random.normal(2.0))
                .cast<float>()
                .eval();
        };
        Cloud cloud(2000);
        std::ranges::generate(cloud, [&] { return within(8.0); });
        const ColumnIndex index(cloud, 0.7F);
        const ColumnIndex coarse(cloud, 4.0F);
        for (int trial = 0; trial < 200; ++trial) {
            const Eigen::Vector3f place = within(10.0);
            std::vector<float> distances;
            for (const Eigen::Vector3f& point : cloud)
                if ((point - place).squaredNorm() < 4.0F) distances.push_back((point - place).squaredNorm());
            std::ranges::sort(distances);
            std::vector<ColumnIndex::Neighbour> found(std::array{1U, 5U, 40U}[static_cast<std::size_t>(trial) % 3]);
            const std::size_t count = (trial % 2 == 0 ? index : coarse).nearest(place, 2.0F, found);
            QCOMPARE(count, std::min(found.size(), distances.size()));
            for (std::size_t i = 0; i < count; ++i)
                QCOMPARE((cloud[found[i].index] - place).squaredNorm(), distances[i]);
        }
    }

    void theGradientAndHessianAreThoseOfTheCost() {
        const Cloud world = scanOf(knolls, Pose3::Identity(), 20000, 15.0, 1);
        const Pose3 truth = poseFromXyzRpy({1.0, -2.0, 1.5}, {0.2, -0.15, 0.9});
        const Cloud scan = scanOf(knolls, truth, 40, 10.0, 2);
        const Pose3 pose = moved(truth, (Vec6() << 0.05, -0.03, 0.04, 0.004, -0.003, 0.005).finished());
        const NdtLevel ndt(world, 2.0F);
        const PlaneTarget planes = PlaneTarget::fitted(world, 0.3F, 1.0F);
        for (const RegistrationTarget* target : std::array<const RegistrationTarget*, 2>{&ndt, &planes})
            for (const RobustKernel kernel :
                 {RobustKernel{}, {RobustKernel::Shape::Welsch, 3.0}, {RobustKernel::Shape::GemanMcClure, 1e3}}) {
                const Linearisation analytic = linearise(*target, scan, pose, kernel);
                Linearisation numeric;
                for (int i = 0; i < 6; ++i) {
                    const Linearisation ahead = linearise(*target, scan, moved(pose, 1e-6 * Vec6::Unit(i)), kernel);
                    const Linearisation behind = linearise(*target, scan, moved(pose, -1e-6 * Vec6::Unit(i)), kernel);
                    numeric.gradient[i] = (ahead.cost - behind.cost) / 2e-6;
                    numeric.hessian.col(i) = (ahead.gradient - behind.gradient) / 2e-6;
                }
                VERIFY_BELOW((numeric.gradient - analytic.gradient).norm() / analytic.gradient.norm(), 1e-5);
                if (kernel.width > 100.0)
                    VERIFY_BELOW((numeric.hessian - analytic.hessian).norm() / analytic.hessian.norm(), 0.01);
            }
    }

    void realScanPairsAreRecoveredFromNoGuess() {
        REQUIRE_SHARED_DATA();
        for (std::size_t number = 0; number < test::ScanPair::kFiles.size(); ++number) {
            const auto pair = test::ScanPair::read(test::sharedPath(), number);
            const Cloud source = thinned(pair.source, 0.25F);
            for (const Registration& found : {Ndt(thinned(pair.target, 0.25F)).align(source, Pose3::Identity()),
                                              Icp(pair.target).align(source, Pose3::Identity())}) {
                const Vec2 error = test::poseError(found.T_target_source, pair.T_target_source);
                qInfo("%s: %.4f m, %.3f degrees, %d steps", test::ScanPair::kFiles[number][0], error[0], error[1],
                      found.iterations);
                VERIFY_BELOW(error[0], 0.05);
                VERIFY_BELOW(error[1], 0.5);
                QVERIFY(found.converged);
                QCOMPARE(found.degenerateDirections, 0);
                VERIFY_BELOW(0.5, static_cast<double>(found.inliers) / static_cast<double>(found.matched));
                VERIFY_BELOW(0.5, static_cast<double>(found.matched) / static_cast<double>(source.size()));
            }
        }
    }

    void theHalvesOfARealScanAreJoinedToMillimetres() {
        REQUIRE_SHARED_DATA();
        Random random(1);
        const auto pair = test::ScanPair::halvesOf(test::ScanPair::read(test::sharedPath(), 0).source, random);
        const Cloud source = thinned(pair.source, 0.25F);
        for (const Registration& found : {Ndt(thinned(pair.target, 0.25F)).align(source, Pose3::Identity()),
                                          Icp(pair.target).align(source, Pose3::Identity())}) {
            const Vec2 error = test::poseError(found.T_target_source, pair.T_target_source);
            VERIFY_BELOW(error[0], 0.003);
            VERIFY_BELOW(error[1], 0.02);
        }
    }

    void aCurvedSurfaceDoesNotBiasTheIcp() {
        const Terrain bowl = [](const Vec2& at) { return 0.2 * at.x() * at.x() + 0.1 * at.y() * at.y(); };
        const Registration found = Icp(scanOf(bowl, Pose3::Identity(), 400, 5.0, 1), 0.5F)
                                       .align(scanOf(bowl, Pose3::Identity(), 400, 4.0, 2), Pose3::Identity());
        VERIFY_NEAR(found.T_target_source.translation().z(), 0.0, 0.005);
    }

    void resultsDoNotDependOnTheThreads() {
        const Cloud world = scanOf(knolls, Pose3::Identity(), 20000, 15.0, 1);
        const Cloud scan = scanOf(knolls, poseFromXyzRpy({0.3, -0.2, 0.1}, {0.01, 0.0, 0.03}), 9000, 12.0, 2);
        const auto solve = [&](int threads) {
            const auto limit = limitThreads(threads);
            return std::pair(Ndt(world).align(scan, Pose3::Identity()).T_target_source.matrix(),
                             Icp(world).align(scan, Pose3::Identity()).information);
        };
        QVERIFY(solve(1) == solve(4));
    }

    void aValleyLeavesItsLengthAsGuessed() {
        const Cloud world = scanOf(valley, Pose3::Identity(), 30000, 20.0, 1);
        const Cloud scan = scanOf(valley, Pose3::Identity(), 2000, 12.0, 2);
        const Pose3 guess = poseFromXyzRpy({0.4, 0.3, 0.1}, Vec3::Zero());
        const RegistrationOptions options{.degenerateShare = 1e-3};
        for (const Registration& found :
             {Ndt(world).align(scan, guess, options), Icp(world).align(scan, guess, options)}) {
            QCOMPARE(found.degenerateDirections, 1);
            VERIFY_BELOW((found.T_target_source.translation() - Vec3(0.4, 0.0, 0.0)).norm(), 0.02);
            VERIFY_BELOW(found.planarInformation(0, 0), 1e-3 * found.planarInformation(1, 1));
        }
    }

    void theMatcherFindsHeightAndTiltThroughNewGrowth() {
        const test::Scratch scratch;
        VoxelMatcher matcher(siteOf(knolls, scratch / "site"));
        const Vec3 place(3.0, -4.0, knolls({3.0, -4.0}));
        Cloud scan = scanOf(knolls, poseFromXyzRpy(place, {radians(0.5), radians(-0.5), 2.0}), 1500, 25.0, 2);
        Random random(3);
        for (Eigen::Vector3f& point : scan)
            if (point.x() > 8.0F) point.z() += static_cast<float>(random.uniform(0.0, 3.0));

        const Vec2 truth = kMiddle + place.head<2>();
        const std::optional<VoxelMatch> match = matcher.refine(scan, {truth.x() + 0.8, truth.y() - 0.6, 2.02});
        QVERIFY(match);
        VERIFY_BELOW((match->T_map_body.position() - truth).norm(), 0.06);
        VERIFY_NEAR(match->T_map_body.yaw, 2.0, radians(0.2));
        VERIFY_NEAR(match->height, 1500.0 + place.z(), 0.03);
        VERIFY_BELOW((match->tilt - radians(0.5) * Vec2(1.0, -1.0)).norm(), radians(0.15));
        QVERIFY(match->score > 0.6 && match->verticalShare == 0.0);

        const std::optional<VoxelMatch> fromAfar = matcher.refine(scan, {truth.x() + 3.0, truth.y() - 2.5, 2.05}, 4.0);
        QVERIFY(fromAfar);
        VERIFY_BELOW((fromAfar->T_map_body.position() - truth).norm(), 0.06);

        const std::optional<VoxelMatch> elsewhere = matcher.refine(scan, {truth.x() + 9.0, truth.y() + 7.0, 1.0});
        VERIFY_BELOW(elsewhere ? elsewhere->score : 0.0, 0.4);
        QVERIFY(!matcher.refine(scan, {truth.x() + 500.0, truth.y(), 0.0}) &&
                !matcher.refine({}, {truth.x(), truth.y(), 0.0}));
    }

    void onAnEvenSlopeTheMatcherClaimsNothing() {
        const test::Scratch scratch;
        const Terrain slope = [](const Vec2& at) { return 0.2 * at.x(); };
        VoxelMatcher matcher(siteOf(slope, scratch / "site"));
        const Pose2 guess{kMiddle.x() + 0.5, kMiddle.y() + 0.5, 0.0};
        const std::optional<VoxelMatch> match =
            matcher.refine(scanOf(slope, poseFromXyzRpy(Vec3::Zero(), {0.0, radians(0.7), 0.0}), 1000, 25.0, 2), guess);
        QVERIFY(match);
        VERIFY_BELOW((match->T_map_body.position() - guess.position()).norm(), 1e-3);
        VERIFY_BELOW(match->information.norm(), 1e-6);
        VERIFY_NEAR(match->tilt.y(), radians(0.7), radians(0.05));
    }
};

CAIRN_TEST(RegistrationTest)
#include "registration_test.moc"
