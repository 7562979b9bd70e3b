#include "engine/base/statistics.hpp"
#include "engine/cues/common_traits.hpp"
#include "engine/motion/local_ekf.hpp"
#include "engine/terrain/cue_review.hpp"
#include "engine/terrain/global_ekf.hpp"
#include "engine/terrain/particle_filter.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

using Function = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

double differenceFromNumerical(const Eigen::MatrixXd& jacobian, const Function& function, const Eigen::VectorXd& at) {
    double worst = 0.0;
    for (Eigen::Index i = 0; i < at.size(); ++i) {
        const Eigen::VectorXd step = 1e-5 * Eigen::VectorXd::Unit(at.size(), i);
        worst = std::max(worst, ((function(at + step) - function(at - step)) / 2e-5 - jacobian.col(i)).norm());
    }
    return worst;
}

LocalEkf::Vector turningOnAHillside() {
    LocalEkf::Vector state;
    state << 12.0, -7.0, 3.0, 0.25, -0.3, 2.1, 1.8, 0.1, -0.05, 0.2, -0.15, 0.5, 0.4, 0.9, -0.2;
    return state;
}

const MotionModel kModel(Vehicle{}, {});

ParticleFilter particlesAbout(double sigma) {
    return {
        kModel.prior({{1000.0, 2000.0, 3.1}, Vec3(square(sigma), square(sigma), 0.01).asDiagonal()}), {}, 20000, 1, 5};
}

CueScores scoresOf(const ParticleFilter& filter, const std::function<double(const Pose2&)>& logRatio) {
    const PoseSet poses = filter.poses(false);
    const PoseBatch batch = poses.batch();
    CueScores scores;
    for (std::size_t i = 0; i < batch.size(); ++i)
        scores.logRatio.push_back(static_cast<float>(logRatio(batch.pose(i))));
    return scores;
}

/// A map that misfits everywhere but within 10 m of the particles, where it gives one score.
class Clearing : public Likelihood {
public:
    explicit Clearing(float inside) : inside_(inside) {}

    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        for (std::size_t i = 0; i < poses.size(); ++i)
            logRatio[i] = poses.pose(i).position().norm() < 10.0 ? inside_ : -1.0F;
    }

private:
    float inside_;
};

/// Likes places the better, the further east they lie.
class Eastwards : public Likelihood {
public:
    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        for (std::size_t i = 0; i < poses.size(); ++i) logRatio[i] = 8.0F + static_cast<float>(poses.pose(i).x);
    }
};

double evidenceInClearing(float score) {
    Hypothesis hypothesis(kModel.prior({{}, Vec3(1.0, 1.0, 0.01).asDiagonal()}), {}, 500, 1, 5);
    const CueTraits traits = attitudeTraits(kGroundLayer, 1.0, 1);
    Readings readings(1);
    readings[0].traits = &traits;
    readings[0].likelihood = std::make_shared<Clearing>(score);
    for (int metre = 0; metre < 50; ++metre) hypothesis.weigh(readings);
    return hypothesis.evidence();
}

}  // namespace

class FiltersTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void localJacobiansAgreeWithNumericalOnesOnAHillside() {
        const LocalEkf::Vector state = turningOnAHillside();
        VERIFY_BELOW(
            differenceFromNumerical(
                LocalEkf::transition(state, 0.5), [](const auto& x) { return LocalEkf::propagated(x, 0.5); }, state),
            1e-7);
        VERIFY_BELOW(differenceFromNumerical(
                         LocalEkf::specificForceJacobian(state, 9.8),
                         [](const auto& x) { return LocalEkf::specificForce(x, 9.8); }, state),
                     1e-7);
        const Vec3 gravityInBody = rotationFromRpy(state.segment<3>(LocalEkf::kRoll)).transpose() * Vec3(0.0, 0.0, 9.8);
        VERIFY_BELOW((LocalEkf::specificForce(state, 9.8) - state.tail<3>() - gravityInBody).norm(), 1e-12);
    }

    void globalJacobiansAgreeWithNumericalOnesOnAHillside() {
        GlobalEkf::State::Vector state;
        state << 40.0, -30.0, 2.1, 0.96, 3e-4, 0.2, 1.0, -2.0, 0.5, -0.7;
        const OdometryStep step(
            {.T_local_body = {1.0, 2.0, 0.3}},
            {.T_local_body = {2.5, 2.8, 0.5}, .height = 0.4, .travelled = 1.7, .movingSeconds = 0.9});
        VERIFY_BELOW(differenceFromNumerical(
                         GlobalEkf::transition(state, step),
                         [&](const auto& x) { return GlobalEkf::propagated(x, step); }, state),
                     1e-7);
        const Vec2 arm(-0.8, 0.35);
        VERIFY_BELOW(differenceFromNumerical(
                         GlobalEkf::antennaJacobian(state, arm, 0.5),
                         [&](const auto& x) { return GlobalEkf::antenna(x, arm, 0.5); }, state),
                     1e-7);
    }

    void particlesAgreeWithAKalmanUpdateAndKeepItThroughResampling() {
        ParticleFilter filter = particlesAbout(2.0);
        const PoseGaussian before = poseOf(filter.moments());
        filter.weigh({scoresOf(filter, [](const Pose2& pose) { return 20.0 - square(pose.x - 1002.0) / 2.0; })});
        const auto [measured, information] = equivalentMeasurement(before, poseOf(filter.moments()));
        VERIFY_NEAR(measured.x, 1002.0, 0.1);
        VERIFY_NEAR(information(0, 0), 1.0, 0.05);
        VERIFY_BELOW(information(1, 1), 0.02);

        filter.resampleIfNeeded(40001);
        VERIFY_NEAR(filter.effectiveCount(), 40001.0, 10.0);
        const PoseGaussian after = poseOf(filter.moments());
        VERIFY_NEAR(after.pose.x, 1001.6, 0.05);
        VERIFY_NEAR(after.covariance(0, 0), 0.8, 0.05);
        VERIFY_NEAR(after.covariance(1, 1), 4.0, 0.2);
        VERIFY_NEAR(after.pose.yaw, 3.1, 0.01);
    }

    void theImageryAloneMovesPlaceAndDisplacementInProportionHoweverFewParticlesSurvive() {
        NavigationState start;
        start.covariance.diagonal() << 4.0, 4.0, 1e-3, 1e-3, 1e-6, 1e-2, 12.0, 12.0;
        ParticleFilter filter(start, {}, 1500, 1, 1);
        const NavigationState before = filter.moments();
        for (int reading = 0; reading < 30; ++reading) {
            CueScores scores;
            const PoseSet poses = filter.poses(true);
            for (std::size_t i = 0; i < poses.x.size(); ++i)
                scores.logRatio.push_back(
                    static_cast<float>(20.0 - (poses.batch().pose(i).position() - Vec2(4.0, 0.0)).squaredNorm()));
            filter.weighOnShifted({scores});
            filter.resampleIfNeeded(1500);
        }
        const NavigationState after = filter.moments();
        VERIFY_NEAR(after.mean[state::kEast] + after.mean[state::kShiftEast], 4.0, 0.1);
        VERIFY_NEAR(after.mean[state::kEast] - before.mean[state::kEast], 1.0, 0.25);
        VERIFY_NEAR(after.mean[state::kNorth], before.mean[state::kNorth], 0.25);
        VERIFY_NEAR(after.covariance(state::kEast, state::kEast), 3.0, 0.4);
    }

    void aMapThatFitsNowhereLosesItsSayAndMovesNothing() {
        ParticleFilter filter = particlesAbout(1.0);
        const double evidence =
            filter.weigh({scoresOf(filter, [](const Pose2& pose) { return -square(pose.x - 1010.0); })});
        VERIFY_BELOW(evidence, -2.0);
        VERIFY_BELOW(filter.trustIn(0), 0.01);
        VERIFY_NEAR(filter.moments().mean.x(), 1000.0, 0.05);
    }

    void aFixThatTheGateRefusesMovesNoParticle() {
        const CueBank cues(std::nullopt, {}, std::nullopt, {});
        const CueTraits traits;
        for (const double fixEast : {1.0, 12.0}) {
            Hypothesis hypothesis(kModel.prior({{}, Vec3(1.0, 1.0, 0.01).asDiagonal()}), {}, 5000, cues.size(), 5);
            hypothesis.advance(kModel, 1);
            const double before = hypothesis.pose().pose.x;
            Readings readings(1);
            readings[0].traits = &traits;
            readings[0].likelihood = std::make_shared<Eastwards>();
            readings[0].fix.emplace().T_map_body.x = fixEast;
            CueReview(cues).gate(readings, hypothesis.state(), true, 0);
            hypothesis.weigh(readings);
            QCOMPARE(readings[0].fix->accepted(), fixEast < 5.0);
            VERIFY_NEAR(hypothesis.pose().pose.x - before, fixEast < 5.0 ? 1.0 : 0.0, fixEast < 5.0 ? 0.2 : 1e-4);
        }
    }

    void theEnhancedMotionModelBringsWeakParticlesToStrongOnes() {
        ParticleFilter filter = particlesAbout(2.0);
        filter.weigh({scoresOf(filter, [](const Pose2& pose) { return 30.0 - square(pose.x - 1002.0); })});
        const auto farBehind = [&] {
            return std::ranges::count_if(filter.poses(false).x, [](float east) { return east < -2.0F; });
        };
        VERIFY_BELOW(2500.0, static_cast<double>(farBehind()));
        filter.rescueWeakParticles();
        VERIFY_BELOW(static_cast<double>(farBehind()), 200.0);
        VERIFY_NEAR(filter.moments().mean.x(), 1001.8, 0.2);
    }

    void aBlankInTheMapGainsNothingFromTheMisfitAroundIt() {
        VERIFY_BELOW(evidenceInClearing(0.0F), 0.5);
        VERIFY_BELOW(9.0, evidenceInClearing(0.05F));
    }

    void intersectingAnEstimateWithItselfGainsNoCertainty() {
        const PoseGaussian estimate{{5.0, 6.0, 3.0}, Vec3(2.0, 3.0, 0.1).asDiagonal()};
        VERIFY_BELOW((intersect(estimate, estimate).covariance - estimate.covariance).norm(), 1e-12);
        VERIFY_NEAR(std::abs(intersect(estimate, {{5.0, 6.0, -3.0}, estimate.covariance}).pose.yaw), kPi, 1e-9);
    }
};

CAIRN_TEST(FiltersTest)
#include "filters_test.moc"
