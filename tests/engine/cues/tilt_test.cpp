#include "engine/base/random.hpp"
#include "engine/base/statistics.hpp"
#include "engine/cues/pose_set.hpp"
#include "engine/cues/tilt_sampler.hpp"
#include "engine/cues/vote.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

/// A first-order Gauss-Markov process.
struct Wander {
    double sigma;
    double memory;
    double value = 0.0;

    double next(Random& random) {
        return value = memory * value + random.normal(sigma * std::sqrt(1.0 - square(memory)));
    }
};

/// The ground's tilt, as a vehicle feels it and as a map has it.
struct Ride {
    Wander ground;
    Wander unmapped;
    Wander mapError;
    Random random;
    TiltStep step = {};
    double map = 0.0;

    /// Returns the last test, and adds up the log ratio at the right place.
    TiltTest drive(TiltModel& model, int steps, bool confirmed, double* logRatio = nullptr) {
        TiltTest last;
        for (int i = 0; i < steps; ++i) {
            const double tilt = ground.next(random);
            step = {tilt + unmapped.next(random), step.now};
            const double before = std::exchange(map, tilt + mapError.next(random));
            last = model.observe(step).value_or(TiltTest{});
            const double innovation = last.target - last.gainNow * map + last.gainBefore * before;
            if (logRatio != nullptr)
                *logRatio +=
                    last.logRatioAtZero - (TiltTest::kFreedom + 1.0) / 2.0 *
                                              std::log1p(square(innovation) * last.precision / TiltTest::kFreedom);
            if (confirmed) model.learn(step, map, before, 1.0);
        }
        return last;
    }
};

class Constant : public Likelihood {
public:
    explicit Constant(float value) : value_(value) {}
    void score(const PoseBatch&, std::span<float> logRatio) const override { std::ranges::fill(logRatio, value_); }

private:
    float value_;
};

}  // namespace

class TiltModelTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void initTestCase_data() {
        QTest::addColumn<quint64>("seed");
        for (const quint64 seed : {1U, 2U, 3U, 4U, 5U}) QTest::addRow("seed %llu", seed) << seed;
    }

    void theMisfitsSizeAndMemoryAreLearned() {
        QFETCH_GLOBAL(quint64, seed);
        for (const Wander misfit : {Wander{radians(0.4), 0.3}, Wander{radians(2.5), 0.92}}) {
            Ride ride{{radians(6.0), 0.95}, misfit, {0.0, 0.0}, Random(seed)};
            TiltModel model({});
            const TiltTest test = ride.drive(model, 1500, true);
            VERIFY_NEAR(test.gainNow, 1.0, 0.15);
            VERIFY_NEAR(test.gainBefore - test.gainNow + 1.0, misfit.memory, 0.2);
            const double expected = misfit.sigma * std::sqrt(1.0 - square(misfit.memory));
            VERIFY_NEAR(1.0 / std::sqrt(test.precision) / expected, 0.9, 0.35);
        }
    }

    void aMisfitOfDegreesDoesNotRefuteTheRightPlaceBeforeItIsLearned() {
        QFETCH_GLOBAL(quint64, seed);
        Ride ride{{radians(5.0), 0.97}, {radians(2.2), 0.9}, {0.0, 0.0}, Random(seed)};
        TiltModel model({});
        double logRatio = 0.0;
        ride.drive(model, 500, false, &logRatio);
        VERIFY_BELOW(0.2, logRatio / 500.0);
    }

    void theRollOnAGradedRoadSaysNextToNothingAgainstACoarseMap() {
        QFETCH_GLOBAL(quint64, seed);
        Ride ride{{0.0, 0.0}, {radians(0.2), 0.8}, {radians(1.0), 0.95}, Random(seed)};
        TiltModel model({.mapNoise = slopeNoiseOf(30.0)});
        double logRatio = 0.0;
        VERIFY_BELOW(ride.drive(model, 300, false, &logRatio).gainNow, 0.1);
        VERIFY_NEAR(logRatio / 300.0, 0.0, 0.1);
    }

    void whatWasLearnedCanBeForgotten() {
        QFETCH_GLOBAL(quint64, seed);
        Ride taught{{radians(4.0), 0.95}, {radians(3.0), 0.2}, {0.0, 0.0}, Random(seed)};
        Ride untaught = taught;
        TiltModel model({});
        TiltModel twin({});
        QVERIFY(taught.drive(model, 200, true).precision != untaught.drive(twin, 200, false).precision);
        model.forget();
        QCOMPARE(taught.drive(model, 1, false).precision, untaught.drive(twin, 1, false).precision);
    }

    void aStrideIsAveragedAndPlacedAtItsMiddle() {
        TiltSampler sampler(5);
        std::optional<TiltPair> pair;
        for (int metre = 0; metre < 10; ++metre) {
            QVERIFY(!pair);
            Observation observation;
            observation.T_local_body = poseFromXyzRpy({0.0, 1.0 * metre, 0.0}, {0.0, 0.0, kPi / 2.0});
            observation.trail.assign(2, {.T_level_body = {}, .pitch = 0.01 * metre});
            pair = sampler.add(observation);
        }
        VERIFY_NEAR(pair.value().now.pitch, 0.07, 1e-9);
        VERIFY_NEAR(pair->before.pitch, 0.02, 1e-9);
        VERIFY_NEAR(pair->now.T_level_body.x, -2.0, 1e-9);
        VERIFY_NEAR(pair->before.T_level_body.x, -7.0, 1e-9);
    }

    void aWeakOrStaleCueTakesLittleFromAStrongOnesVote() {
        const auto weightAfter = [](float logRatio) {
            Vote vote;
            for (int metre = 0; metre < 40; ++metre) vote.count(Constant(logRatio), {}, 1.0);
            return vote.weight();
        };
        for (const float other : {0.0F, 0.05F, -2.0F}) VERIFY_BELOW(weightAfter(other), 0.2 * weightAfter(0.5F));
        QCOMPARE(weightAfter(0.0F), weightAfter(-2.0F));
    }
};

CAIRN_TEST(TiltModelTest)
#include "tilt_test.moc"
