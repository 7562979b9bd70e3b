#include "engine/integrity/verdict.hpp"
#include "engine/base/statistics.hpp"
#include "engine/integrity/spoofing.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

const Bounds kSite = Bounds::around(Vec2::Zero(), 500.0);
const Confirmation kFresh;
const Confirmation kConfirmed{.confirmed = true, .confirmedOnce = true, .confirmedAfter = 100.0};
const Confirmation kLapsed{.confirmedOnce = true, .confirmedAfter = 90.0};
const Confirmation kLongLapsed{.confirmedOnce = true};
const Confirmation kContradicted{.startContradicted = true};

PoseGaussian within(double radius, const Pose2& pose = {}) {
    const double variance = square(radius) / kChiSquare95;
    return {pose, Vec3(variance, variance, 1e-3).asDiagonal()};
}

/// After 100 m, with the particles within 2 m of a place 3 m to the east.
Evidence evidenceOf(double reckonedRadius, double total, double recent, bool misfit = false) {
    return {within(reckonedRadius), Match{within(2.0, {3.0, 0.0, 0.0}), total, recent, 100.0}, misfit, 100.0};
}

TerrainClaim claimOf(const Evidence& evidence, bool hasCues = true) {
    return {.evidence = evidence, .guess = {}, .site = kSite, .hasCues = hasCues, .mapSigma = 0.3};
}

bool covers(const Verdict& verdict, const Vec2& place) {
    return verdict.gaussian().separation({{place.x(), place.y(), 0.0}, Mat3::Zero()}) < kChiSquare95;
}

}  // namespace

class VerdictTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theFurtherAFalseMatchCouldLeadTheMoreItTakes() {
        struct Row {
            const char* name;
            Confirmation state;
            double reckonedRadius;
            double needed;
        };
        for (const Row& row : {Row{"a click", kFresh, 8.0, 9.0},
                               {"a vague click", kFresh, 40.0, 16.0},
                               {"a pinned pose", kLapsed, 3.0, 4.0},
                               {"a pose that has drifted", kLapsed, 12.0, 9.0},
                               {"a contradicted click", kContradicted, 8.0, 16.0},
                               {"a vague contradicted click", kContradicted, 40.0, 28.0}}) {
            const auto confirms = [&](double total, double recent) {
                return judge(row.state, evidenceOf(row.reckonedRadius, total, recent), {}).state.confirmed;
            };
            QVERIFY2(confirms(row.needed + 0.1, 3.0) && !confirms(row.needed - 0.1, 3.0) && !confirms(60.0, 2.0),
                     row.name);
        }
    }

    void particlesThatHaveCreptAwayContradictTheStartHoweverWellTheyFit() {
        Evidence evidence = evidenceOf(8.0, 60.0, 10.0);
        evidence.favourite->pose.pose.x = 20.0;
        const Confirmation state = judge(kFresh, evidence, {}).state;
        QVERIFY(!state.confirmed && state.startContradicted && state.correction.isZero());
    }

    void aStartIsContradictedByALongMisfitOrAShortGrossOne() {
        Evidence gross = evidenceOf(8.0, 0.0, -3.0);
        QVERIFY(!judge(kFresh, gross, {}).state.startContradicted);
        gross.favourite->refutation = 30.0;
        QVERIFY(judge(kFresh, gross, {}).state.startContradicted && !judge(kLapsed, gross, {}).state.startContradicted);
        QVERIFY(judge(kFresh, evidenceOf(8.0, 0.0, -3.0, true), {}).state.startContradicted);
    }

    void wideParticlesAreNeverConfirmed() {
        Evidence evidence = evidenceOf(40.0, 60.0, 10.0);
        evidence.favourite->pose = within(21.0);
        QVERIFY(!judge(kFresh, evidence, {}).state.confirmed);
        QVERIFY(judge(kFresh, evidence, {.trackingRadius = 22.0}).state.confirmed);
    }

    void asRecentEvidenceFadesThePoseCoastsAndIsThenGivenUp() {
        struct Row {
            double recent;
            bool misfit, follow, givenUp, doubtMotion;
        };
        for (const Row& row : {Row{3.0, false, true, false, false},
                               {1.0, false, false, false, false},
                               {0.2, false, false, true, false},
                               {0.2, true, false, true, true},
                               {-1.0, false, false, true, true}}) {
            const Judgement judgement = judge(kConfirmed, evidenceOf(2.0, 30.0, row.recent, row.misfit), {});
            QCOMPARE(judgement.follow, row.follow);
            QCOMPARE(judgement.givenUp, row.givenUp);
            QCOMPARE(judgement.state.confirmed, !row.givenUp);
            QCOMPARE(judgement.doubtMotion, row.doubtMotion);
            QVERIFY(judgement.state.confirmedOnce && !judgement.state.startContradicted);
        }
    }

    void aRivalOverrulesOnlyOnMuchEvidenceOverALongWayAndFacingTheSameWay() {
        struct Row {
            const char* name;
            Pose2 pose;
            double evidence, age;
            bool adopted, reversed;
        };
        for (const Row& row : {Row{"within the ellipse", {10.0, 0.0, 0.0}, 17.0, 15.0, true, false},
                               {"too weak", {10.0, 0.0, 0.0}, 15.0, 90.0, false, false},
                               {"elsewhere, and weak", {200.0, 0.0, 0.0}, 27.0, 90.0, false, false},
                               {"elsewhere, and young", {200.0, 0.0, 0.0}, 50.0, 30.0, false, false},
                               {"elsewhere", {200.0, 0.0, 0.0}, 29.0, 45.0, true, false},
                               {"facing back", {200.0, 0.0, 3.0}, 50.0, 90.0, false, true}}) {
            const Judgement judgement =
                judgeRival(kFresh, evidenceOf(30.0, 0.0, 0.0), {within(2.0, row.pose), row.evidence, 8.0, row.age});
            QVERIFY2(judgement.adoptRival == row.adopted && judgement.state.confirmed == row.adopted &&
                         judgement.state.fitsReversed == row.reversed,
                     row.name);
        }
    }

    void theSearchCoversWhatIsInDoubt() {
        const auto width = [](const Confirmation& state, const Evidence& evidence) {
            return searchArea(state, evidence, kSite, {}).value_or(Bounds::around(Vec2::Zero(), 0.0)).width();
        };
        QCOMPARE(width(kConfirmed, evidenceOf(30.0, 30.0, 5.0)), 0.0);
        QCOMPARE(width(kLapsed, evidenceOf(5.0, 0.0, 0.0, true)), 0.0);
        VERIFY_NEAR(width(kLapsed, evidenceOf(30.0, 0.0, 0.0)), 120.0, 1e-6);
        QCOMPARE(width(kLongLapsed, evidenceOf(5.0, 0.0, 0.0, true)), 1000.0);
        QCOMPARE(width(kContradicted, evidenceOf(5.0, 0.0, 0.0)), 1000.0);
        QCOMPARE(width(kFresh, {}), 1000.0);
    }

    void eachStateHasItsStatusAndReason() {
        struct Row {
            Confirmation state;
            TerrainClaim claim;
            Status status;
            Reason reason;
        };
        const Evidence quiet = evidenceOf(2.0, 0.0, 0.0);
        for (const Row& row :
             {Row{kConfirmed, claimOf(quiet), Status::Tracking, Reason::Confirmed},
              {kConfirmed, claimOf(evidenceOf(25.0, 30.0, 5.0)), Status::Coasting, Reason::MotionInDoubt},
              {kLapsed, claimOf(quiet), Status::Tracking, Reason::ConfirmedLately},
              {kLapsed, claimOf(evidenceOf(9.0, 0.0, 0.0)), Status::Coasting, Reason::TooLittleTerrain},
              {kLongLapsed, claimOf(quiet), Status::Coasting, Reason::TooLittleTerrain},
              {kLongLapsed, claimOf(evidenceOf(2.0, 0.0, 0.0, true)), Status::Coasting, Reason::MapsMisfit},
              {kLapsed, claimOf(quiet, false), Status::Coasting, Reason::NoCueInUse},
              {kFresh, claimOf(quiet), Status::Coasting, Reason::StartUnconfirmed},
              {kFresh, claimOf({within(2.0, {600.0, 0.0, 0.0}), {}}), Status::Coasting, Reason::OffTheMap},
              {kFresh, claimOf(evidenceOf(120.0, 0.0, 0.0)), Status::Lost, Reason::ReckonedTooLong},
              {kContradicted, claimOf(quiet), Status::Lost, Reason::StartContradicted},
              {{.fitsReversed = true}, claimOf(quiet), Status::Lost, Reason::FitsReversed},
              {kFresh, claimOf({}), Status::Lost, Reason::Searching},
              {kFresh, claimOf({}, false), Status::Lost, Reason::NothingToSearchWith}}) {
            const Verdict verdict = terrainVerdict(row.state, row.claim, {});
            QCOMPARE(verdict.reason, row.reason);
            QCOMPARE(verdict.status, row.status);
            QCOMPARE(covers(verdict, {490.0, -490.0}),
                     row.status == Status::Lost && row.reason != Reason::ReckonedTooLong);
        }
    }

    void onACoarseMapAWideEllipseIsNotLost() {
        QCOMPARE(terrainVerdict(kFresh, claimOf(evidenceOf(120.0, 0.0, 0.0)), IntegrityConfig{}.forStride(12)).status,
                 Status::Coasting);
    }

    void anUnconfirmedStartLeansTowardsTheParticlesWithoutShrinking() {
        const auto verdictOn = [](const Evidence& evidence) {
            return terrainVerdict(judge(kFresh, evidence, {}).state, claimOf(evidence), {});
        };
        const Verdict verdict = verdictOn(evidenceOf(8.0, 8.0, 5.0));
        QCOMPARE(verdict.status, Status::Coasting);
        VERIFY_NEAR(verdict.pose.x, 3.0, 0.1);
        VERIFY_BELOW(8.0, verdict.gaussian().radius95());
        VERIFY_BELOW(verdictOn(evidenceOf(8.0, 0.1, 0.1)).pose.x, 0.3);
    }

    void gnssIsTrackingOnlyWhileItIsCurrentAndHasAHeading() {
        struct Row {
            Confirmation state;
            Evidence evidence;
            GnssClaim gnss;
            Status status;
            Reason reason;
        };
        const Evidence quiet = evidenceOf(2.0, 0.0, 0.0);
        for (const Row& row :
             {Row{kConfirmed, quiet, {within(1.0), true, true}, Status::Tracking, Reason::GnssAndTerrainAgree},
              {kFresh, quiet, {within(1.0), true, true}, Status::Tracking, Reason::GnssUnchecked},
              {kFresh, {}, {within(1.0), false, true}, Status::Coasting, Reason::GnssWithoutHeading},
              {kFresh, {}, {within(9.0), true, false}, Status::Coasting, Reason::SinceGnss},
              {kFresh, {}, {within(150.0), true, false}, Status::Lost, Reason::Searching},
              {kConfirmed, quiet, {{}, false, false, true}, Status::Tracking, Reason::Confirmed}}) {
            const Verdict verdict =
                withGnss(terrainVerdict(row.state, claimOf(row.evidence), {}), row.state, row.gnss, MapOffset(0.5), {});
            QCOMPARE(verdict.reason, row.reason);
            QCOMPARE(verdict.status, row.status);
            QCOMPARE(verdict.gnssRefused, row.gnss.spoofed);
        }
    }

    void theBudgetNamesWhatWidensTheEllipseAndAddsUpToIt() {
        TerrainClaim claim = claimOf(evidenceOf(2.0, 30.0, 5.0));
        claim.cueDispute = spanning({0.0, 9.0});
        const Verdict verdict = terrainVerdict(kConfirmed, claim, {});
        QVERIFY(covers(verdict, {0.0, 9.0}) && !covers(verdict, {9.0, 0.0}));
        const ErrorBudget::Sigmas sigmas = verdict.budget.sigmas();
        QCOMPARE(nameOf(static_cast<ErrorTerm>(std::ranges::max_element(sigmas) - sigmas.begin())), "cue_dispute");
        double sum = 0.0;
        for (const float sigma : sigmas) sum += square(sigma);
        VERIFY_NEAR(sum, verdict.budget.total()(0, 0) + verdict.budget.total()(1, 1), 1e-4);
    }

    void gnssIsRefusedAfterASpellOfDisagreementAndTakenBackAfterALongerOne() {
        SpoofingWatch watch({});
        QVERIFY(watch.admit(0, 10.0) && !watch.admit(kSecond, 20.0) && !watch.admit(2 * kSecond, 20.0) &&
                !watch.spoofed());
        QVERIFY(!watch.admit(3 * kSecond, 20.0) && watch.spoofed());
        QVERIFY(!watch.admit(4 * kSecond, 10.0) && !watch.admit(20 * kSecond, 1.0) && !watch.admit(29 * kSecond, 1.0));
        QVERIFY(watch.admit(30 * kSecond, 1.0) && !watch.spoofed());
    }

    void theMapsOffsetIsHeldAndKeepsNoPartOfADrag() {
        const auto learned = [](int dragFrom, int until) {
            MapOffset offset(2.5);
            for (int metre = 0; metre < until; ++metre)
                offset.learn({2.0, 0.05 * std::max(0, metre - dragFrom)}, metre);
            return offset;
        };
        MapOffset late = learned(400, 1000);
        VERIFY_BELOW((late.mean() - Vec2(2.0, 0.0)).norm(), 0.2);
        late.undoDrag(1000.0);
        VERIFY_NEAR(late.mean().x(), 2.0, 0.2);
        late.forget();
        QVERIFY(late.mean().isZero());

        MapOffset early = learned(80, 200);
        VERIFY_BELOW(0.5, early.mean().y());
        early.undoDrag(200.0);
        VERIFY_BELOW((early.mean() - Vec2(2.0, 0.0)).norm(), 0.4);
        QCOMPARE(early.mean().y(), 0.0);
    }
};

CAIRN_TEST(VerdictTest)
#include "verdict_test.moc"
