#include "engine/base/parallel.hpp"
#include "engine/base/random.hpp"
#include "engine/base/statistics.hpp"
#include "engine/localizer/smoother.hpp"
#include "engine/sim/simulation.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/engine/localizer/recording.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

using Log = std::vector<Measurement>;
using Cues = std::vector<std::string>;

Log logOf(const SimulatedDrive& drive) {
    Log log;
    for (auto source = drive.measurements(); std::optional<Measurement> next = source->next();)
        log.push_back(std::move(*next));
    return log;
}

struct Figures {
    double median = 0.0;
    double coverage = 0.0;
    double tracking = 0.0;
    double misled = 0.0;
    double rejected = 0.0;
};

}  // namespace

class IntegrityTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;
    std::optional<Country> country_;
    std::optional<Site> site_;
    std::optional<SimulatedDrive> drive_;
    Log log_;

    LocalizerSettings clicked(const Vec2& error = {2.0, -2.0}, double yawError = 0.05) const {
        const Pose2 start = planar(drive_->truth().front().pose);
        return {.start = PoseClaim{{start.x + error.x(), start.y + error.y(), start.yaw + yawError}},
                .cues = {},
                .useGnss = false};
    }

    test::Recording replay(const Site& site, const LocalizerSettings& settings,
                           std::span<const Measurement> log) const {
        test::Recording recording;
        Localizer localizer(site, drive_->vehicle(), settings, recording);
        for (const Measurement& measurement : log) localizer.add(measurement);
        return recording;
    }

    /// Over the part of the drive between these two distances.
    Figures figuresOf(const test::Recording& recording, double from, double to = 1e9) const {
        Figures figures;
        std::vector<double> errors;
        for (const Estimate& estimate : recording.estimates) {
            if (estimate.local.travelled < from || estimate.local.travelled > to) continue;
            const Vec2 error =
                (estimate.T_map_body.translation() - drive_->truthAt(estimate.time).translation()).head<2>();
            const Mat2 covariance = estimate.covariance.topLeftCorner<2, 2>();
            errors.push_back(error.norm());
            figures.coverage += error.dot(covariance.inverse() * error) < kChiSquare95 ? 1.0 : 0.0;
            figures.tracking += estimate.status == Status::Tracking ? 1.0 : 0.0;
            figures.misled +=
                estimate.status == Status::Tracking && error.norm() > std::max(5.0, ellipse95(covariance).major) ? 1.0
                                                                                                                 : 0.0;
            figures.rejected += estimate.gnss == GnssVerdict::Rejected ? 1.0 : 0.0;
        }
        for (double* share : {&figures.coverage, &figures.tracking, &figures.misled, &figures.rejected})
            *share /= static_cast<double>(errors.size());
        figures.median = median(errors);
        return figures;
    }

    Vec2 placeAfter(double share) const {
        return drive_->truth()[static_cast<std::size_t>(share * static_cast<double>(drive_->truth().size() - 1))]
            .pose.translation()
            .head<2>();
    }

    /// The site, with each cell taken from the place that `source` names; none for a hole.
    Site alteredSite(const std::function<std::optional<Vec2>(const std::string& layer, const Vec2&)>& source) const {
        SiteEditor editor = SiteEditor::create(scratch_ / QTest::currentTestFunction(), site_->crs(), site_->bounds());
        for (const std::string& name : {kImageLayer, kGroundLayer, kSurfaceLayer}) {
            const Raster original = site_->layer(name)->read(site_->bounds());
            Raster altered(original.grid, original.bands);
            for (int row = 0; row < altered.grid.rows; ++row)
                for (int column = 0; column < altered.grid.columns; ++column)
                    if (const std::optional<Vec2> from = source(name, altered.grid.centreOf(column, row)))
                        for (int band = 0; band < altered.bands; ++band)
                            altered.at(column, row, band) = original.nearest(*from, band);
            editor.putLayer({name, site_->layer(name)->info().bands}, altered);
        }
        return editor.commit();
    }

    /// Mirrored ground looks plausible, but no turn of the vehicle makes it fit.
    Vec2 mirrored(const Vec2& place) const { return {2.0 * site_->bounds().centre().x() - place.x(), place.y()}; }

    Log withGnssMoved(const std::function<Vec2(double seconds)>& drag) const {
        Log log = log_;
        for (Measurement& measurement : log)
            if (auto* fix = std::get_if<GnssFix>(&measurement); fix != nullptr && fix->valid)
                fix->position = *site_->crs().toLatLon(*site_->crs().fromLatLon(fix->position) +
                                                       drag(toSeconds(fix->time - drive_->truth().front().time)));
        return log;
    }

private Q_SLOTS:
    void initTestCase() {
        country_ = makeCountry({.size = 320.0, .imageCell = 1.0});
        site_ = buildCountrySite(*country_, scratch_ / "sources", scratch_ / "site.cairn");
        drive_.emplace(country_->world, DriveOptions{.length = 520.0});
        log_ = logOf(*drive_);
    }

    void eachCueTracksAlone_data() {
        QTest::addColumn<double>("limit");
        QTest::newRow("contact") << 2.0;
        QTest::newRow("image") << 2.0;
        QTest::newRow("cloud") << 1.2;
    }

    void eachCueTracksAlone() {
        QFETCH(double, limit);
        LocalizerSettings settings = clicked();
        settings.cues = Cues{QTest::currentDataTag()};
        const Figures figures = figuresOf(replay(*site_, settings, log_), 150.0);
        VERIFY_BELOW(figures.median, limit);
        VERIFY_BELOW(0.6, figures.tracking);
        QCOMPARE(figures.misled, 0.0);
    }

    void theTrackDependsOnNeitherTheThreadsNorWhatComesLater() {
        const auto trackOn = [&](int threads, std::size_t count) {
            const auto limit = limitThreads(threads);
            return replay(*site_, {.start = {}, .global = true, .cues = {}, .useGnss = false},
                          std::span(log_).first(count))
                .estimates;
        };
        const std::vector<Estimate> longer = trackOn(2, log_.size() / 2);
        const std::vector<Estimate> shorter = trackOn(1, log_.size() / 3 + 1);
        QCOMPARE(shorter.back().status, Status::Tracking);
        for (std::size_t i = 0; i < shorter.size(); ++i) {
            QVERIFY(shorter[i].T_map_body.matrix() == longer[i].T_map_body.matrix());
            QVERIFY(shorter[i].covariance == longer[i].covariance);
        }
    }

    void aClickAloneIsNeverTracking() {
        LocalizerSettings settings = clicked();
        settings.cues = Cues{};
        const test::Recording recording = replay(*site_, settings, log_);
        QCOMPARE(figuresOf(recording, 0.0).tracking, 0.0);
        VERIFY_BELOW(0.9, figuresOf(recording, 0.0).coverage);
        for (const Estimate& estimate : recording.estimates) {
            QCOMPARE(estimate.reason, "no terrain cue is in use");
            VERIFY_BELOW(
                (estimate.T_map_body.translation() - drive_->truthAt(estimate.time).translation()).head<2>().norm(),
                estimate.protectionRadius);
        }
    }

    void aCueLearnsOnlyFromAConfirmedPlaceAndForgetsWhenThePoseIsSetAnew_data() {
        QTest::addColumn<QString>("cue");
        for (const char* cue : {"slope", "contact"}) QTest::newRow(cue) << cue;
    }

    void aCueLearnsOnlyFromAConfirmedPlaceAndForgetsWhenThePoseIsSetAnew() {
        struct Observations : LocalizerSink {
            std::vector<Observation> all;
            void onObservation(const Observation& observation) override { all.push_back(observation); }
        } seen;
        Localizer reckoner(std::nullopt, drive_->vehicle(), {}, seen);
        for (const Measurement& measurement : std::span(log_).first(log_.size() / 4)) reckoner.add(measurement);

        // The last reading at the true place, after a drive that was believed to lie this far from it.
        const auto lastScore = [&](double astray, bool confirmed, bool setAnew) {
            CueBank cues(site_, drive_->vehicle(), Cues{QTest::currentDataTag()}, {});
            PoseSet truth;
            Readings readings;
            for (const Observation& observation : seen.all) {
                const Pose2 pose = planar(drive_->truthAt(observation.time));
                NavigationState belief;
                belief.mean.head<3>() << pose.x + astray, pose.y, pose.yaw;
                if (setAnew && &observation == &seen.all.back()) cues.forget();
                readings = cues.read(observation, belief);
                if (confirmed) cues.learn(readings, belief);
                truth = {.origin = pose.position(), .x = {}, .y = {}, .cosYaw = {}, .sinYaw = {}};
                truth.add(pose);
            }
            return scoreInParallel(*readings.at(0).likelihood, truth).at(0);
        };
        QCOMPARE(lastScore(9.0, false, false), lastScore(0.0, false, false));
        QVERIFY(lastScore(9.0, true, false) != lastScore(0.0, false, false));
        QCOMPARE(lastScore(9.0, true, true), lastScore(0.0, false, false));
    }

    void theEnhancedMotionModelIsUsedUnlessConfigSaysNot() {
        LocalizerSettings settings = clicked();
        const std::span half = std::span(log_).first(log_.size() / 2);
        const test::Recording with = replay(*site_, settings, half);
        settings.config.terrain.enhancedMotion = false;
        QVERIFY(with.lastPlace() != replay(*site_, settings, half).lastPlace());
        VERIFY_BELOW(0.9, figuresOf(with, 30.0).coverage);
    }

    void aWrongClickIsNoticedAndMended() {
        const Vec2 inwards = (site_->bounds().centre() - placeAfter(0.0)).normalized();
        const test::Recording recording = replay(*site_, clicked(70.0 * inwards), log_);
        QCOMPARE(recording.told("relocated"), 1);
        QCOMPARE(figuresOf(recording, 0.0).misled, 0.0);
        VERIFY_BELOW(figuresOf(recording, 200.0).median, 1.2);
    }

    void aGoodClickOnGroundThatHasChangedIsConfirmedFurtherOn() {
        const auto changed = [&](const Vec2& at) {
            return std::ranges::any_of(std::array{0.0, 0.08, 0.16, 0.24, 0.32},
                                       [&](double share) { return (at - placeAfter(share)).norm() < 45.0; });
        };
        const Site site = alteredSite([&](const auto&, const Vec2& at) {
            return changed(at) ? Vec2(site_->bounds().centre() + (at - site_->bounds().centre()).reverse()) : at;
        });
        LocalizerSettings settings = clicked();
        settings.cues = Cues{"contact"};
        const test::Recording recording = replay(site, settings, log_);
        QVERIFY(std::ranges::any_of(recording.estimates, [](const Estimate& estimate) {
            return estimate.reason.starts_with("the terrain contradicts the start");
        }));
        QCOMPARE(recording.told("relocated"), 0);
        QCOMPARE(recording.estimates.back().status, Status::Tracking);
        QCOMPARE(figuresOf(recording, 0.0).misled, 0.0);
    }

    void aClickThatFacesTheWrongWayIsPutToTheOperator() {
        const test::Recording recording = replay(*site_, clicked({2.0, 2.0}, kPi), log_);
        QCOMPARE(recording.told("set the pose or search globally"), 1);
        QCOMPARE(recording.estimates.back().status, Status::Lost);
    }

    void aMapOfOtherGroundIsNeverTracked() {
        const Figures figures = figuresOf(
            replay(alteredSite([&](const auto&, const Vec2& at) { return mirrored(at); }), clicked(), log_), 0.0);
        QCOMPARE(figures.tracking, 0.0);
        VERIFY_BELOW(0.9, figures.coverage);
    }

    void changedOrUnmappedGroundIsCoastedThroughAndTheTrackResumes_data() {
        QTest::addColumn<bool>("unmapped");
        QTest::newRow("changed") << false;
        QTest::newRow("unmapped") << true;
    }

    void changedOrUnmappedGroundIsCoastedThroughAndTheTrackResumes() {
        QFETCH(bool, unmapped);
        const auto affected = [&](const Vec2& at) {
            return std::min({(at - placeAfter(0.4)).norm(), (at - placeAfter(0.5)).norm(),
                             (at - placeAfter(0.6)).norm()}) < 50.0;
        };
        const Site site = alteredSite([&](const auto&, const Vec2& at) -> std::optional<Vec2> {
            if (!affected(at)) return at;
            if (unmapped) return std::nullopt;
            return site_->bounds().centre() + (at - site_->bounds().centre()).reverse();
        });
        const test::Recording recording = replay(site, clicked(), log_);
        const Figures figures = figuresOf(recording, 30.0);
        QCOMPARE(figures.misled, 0.0);
        VERIFY_BELOW(0.8, figures.coverage);
        VERIFY_BELOW(figures.tracking, 0.95);
        QCOMPARE(recording.estimates.back().status, Status::Tracking);
    }

    void imageryThatIsDisplacedInPlacesRaisesADisagreementAndDoesNotPullThePose() {
        const Site site = alteredSite([&](const std::string& layer, const Vec2& at) {
            return layer == kImageLayer && (at - placeAfter(0.6)).norm() < 70.0 ? Vec2(at + Vec2(9.0, 0.0)) : at;
        });
        const test::Recording recording = replay(site, clicked(), log_);
        QVERIFY(recording.told("cue-disagreement") > 0);
        QCOMPARE(figuresOf(recording, 30.0).misled, 0.0);
        VERIFY_BELOW(figuresOf(recording, 250.0, 380.0).median, 1.2);
    }

    void aSlowDragOfGnssIsCaughtUndoneAndForgiven() {
        const Log log = withGnssMoved(
            [](double seconds) { return Vec2(seconds > 50.0 && seconds < 150.0 ? 0.3 * (seconds - 50.0) : 0.0, 0.0); });
        const test::Recording recording = replay(*site_, {}, log);
        QCOMPARE(recording.told("gnss-spoofed"), 1);
        QCOMPARE(recording.told("taken back"), 1);
        QCOMPARE(recording.estimates.back().gnss, GnssVerdict::Used);
        QCOMPARE(figuresOf(recording, 30.0).misled, 0.0);
    }

    void honestGnssOverADisplacedMapIsNotCalledSpoofed() {
        const Site site = alteredSite([](const auto&, const Vec2& at) { return Vec2(at + Vec2(3.0, -3.0)); });
        const test::Recording recording = replay(site, {}, log_);
        QCOMPARE(recording.told("gnss-spoofed"), 0);
        VERIFY_BELOW(figuresOf(recording, 0.0).rejected, 0.01);
        QCOMPARE(figuresOf(recording, 30.0).misled, 0.0);
    }

    void smoothingOverADisplacedMapStaysWithGnss() {
        const Site site = alteredSite([](const auto&, const Vec2& at) { return Vec2(at + Vec2(3.0, -3.0)); });
        Smoother smoother(drive_->vehicle());
        Localizer localizer(site, drive_->vehicle(), {}, smoother);
        for (const Measurement& measurement : std::span(log_).first(log_.size() / 2)) localizer.add(measurement);
        test::Recording smoothed;
        smoothed.estimates = smoother.solve({});
        VERIFY_BELOW(figuresOf(smoothed, 30.0).median, 1.0);
        VERIFY_BELOW(0.8, figuresOf(smoothed, 30.0).coverage);
    }

    void anElevationModelThatIsWarpedAndVagueWidensTheEllipse() {
        Random random(5);
        const Site site = alteredSite([&](const auto&, const Vec2& at) {
            const Vec2 warp(std::sin(at.y() / 40.0), std::cos(at.x() / 40.0));
            return Vec2(at + 2.5 * warp + Vec2(random.normal(1.3), random.normal(1.3)));
        });
        LocalizerSettings settings = clicked();
        settings.cues = Cues{"contact", "cloud"};
        const Figures figures = figuresOf(replay(site, settings, log_), 30.0);
        QCOMPARE(figures.misled, 0.0);
        VERIFY_BELOW(0.25, figures.tracking);
        VERIFY_BELOW(0.85, figures.coverage);
    }

    void imageryThatMatchesPoorlyWidensTheEllipseWhereItIsAllThereIs() {
        Random random(5);
        const Site site = alteredSite([&](const auto&, const Vec2& at) {
            const Vec2 lean(std::sin(at.y() / 60.0), std::cos(at.x() / 60.0));
            return Vec2(at + 3.0 * lean + Vec2(random.normal(2.0), random.normal(2.0)));
        });
        LocalizerSettings settings = clicked();
        settings.cues = Cues{"image"};
        const Figures figures = figuresOf(replay(site, settings, log_), 30.0);
        VERIFY_BELOW(0.25, figures.tracking);
        VERIFY_BELOW(0.85, figures.coverage);
    }

    void aFreshMatchStillCoversThePlaceThatWasReckoned() {
        LocalizerSettings settings = clicked({6.0, 0.0});
        const std::span start = std::span(log_).first(log_.size() / 3);
        const std::vector<Estimate> estimates = replay(*site_, settings, start).estimates;
        const auto first = std::ranges::find(estimates, Status::Tracking, &Estimate::status);
        QVERIFY(first != estimates.end());
        settings.cues = Cues{};
        const Estimate reckoned =
            replay(*site_, settings, start).estimates.at(static_cast<std::size_t>(first - estimates.begin()));
        const Vec2 leap = (first->T_map_body.translation() - reckoned.T_map_body.translation()).head<2>();
        VERIFY_BELOW(4.0, leap.norm());
        VERIFY_BELOW(leap.dot(first->covariance.topLeftCorner<2, 2>().inverse() * leap), kChiSquare95);
        VERIFY_BELOW(ellipse95(estimates.back().covariance.topLeftCorner<2, 2>()).major, leap.norm());
    }

    void aStartBesideTheMapIsTakenButNotOneFarFromIt() {
        const auto westOfTheMap = [&](double metres) {
            return replay(*site_, clicked({site_->bounds().west - metres - placeAfter(0.0).x(), 0.0}),
                          std::span(log_).first(500));
        };
        QCOMPARE(westOfTheMap(20.0).estimates.back().reason, "off the map");
        VERIFY_CONTAINS(test::errorOf([&] { westOfTheMap(200.0); }), "lies off the map");
    }

    void aClickOffTheMapIsRefusedAndTheEstimateSurvives() {
        const Site site = alteredSite([&](const auto&, const Vec2& at) {
            return (at - placeAfter(0.7)).norm() < 10.0 ? std::nullopt : std::optional(at);
        });
        test::Recording recording;
        Localizer localizer(site, drive_->vehicle(), clicked(), recording);
        for (std::size_t i = 0; i < log_.size() / 3; ++i) {
            localizer.add(log_[i]);
            if (i != log_.size() / 3 - 100) continue;
            VERIFY_CONTAINS(test::errorOf([&] { localizer.command(PoseClaim{{0.0, 0.0, 0.0}}); }), "off the map");
            VERIFY_CONTAINS(test::errorOf([&] {
                                localizer.command(PoseClaim{{placeAfter(0.7).x(), placeAfter(0.7).y(), 0.0}});
                            }),
                            "no data");
            VERIFY_CONTAINS(test::errorOf([&] { localizer.command(SwitchCue{"sonar", true}); }), "no such cue");
        }
        QCOMPARE(recording.estimates.back().status, Status::Tracking);
    }

    void fixesCarryTheirEvidence() {
        const test::Recording recording = replay(*site_, clicked(), std::span(log_).first(log_.size() / 4));
        for (const std::string cue : {"image", "cloud"})
            QVERIFY(std::ranges::count_if(recording.fixes,
                                          [&](const Fix& fix) { return fix.cue == cue && fix.accepted; }) > 5);
        for (const Fix& fix : recording.fixes) {
            QCOMPARE(fix.accepted, fix.reason.empty());
            QVERIFY(fix.score >= fix.runnerUp - 1e-4 && fix.covariance.determinant() > 0.0);
            QVERIFY(!fix.patch.pixels.empty() && !fix.prior.pixels.empty() && !fix.surface.pixels.empty());
        }
    }
};

CAIRN_TEST(IntegrityTest)
#include "integrity_test.moc"
