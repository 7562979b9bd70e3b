#include "engine/training/train.hpp"

#include <nlohmann/json.hpp>

#include "engine/base/files.hpp"
#include "engine/base/statistics.hpp"
#include "engine/localizer/localizer.hpp"
#include "engine/localizer/smoother.hpp"
#include "engine/sim/simulation.hpp"
#include "engine/site/align.hpp"
#include "engine/site/sample.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
namespace fs = std::filesystem;

namespace {

struct Errors {
    std::vector<double> filtered;
    std::vector<double> smoothed;
};

/// Drives without GNSS from a click on the true start.
Errors localise(const Site& site, const SimulatedDrive& drive, const std::string& cue) {
    struct Listener : Smoother {
        using Smoother::Smoother;
        std::vector<Estimate> heard;
        void onEstimate(const Estimate& estimate) override { Smoother::onEstimate(heard.emplace_back(estimate)); }
    } listener(drive.vehicle());
    const Pose2 click = planar(drive.truth().front().pose) * Pose2{2.0, -2.0, 0.05};
    Localizer localizer(site, drive.vehicle(), {.start = PoseClaim{click}, .cues = std::vector{cue}, .useGnss = false},
                        listener);
    for (const auto source = drive.measurements(); auto measurement = source->next();)
        localizer.add(std::move(*measurement));
    const auto errorsOf = [&](const std::vector<Estimate>& track) {
        std::vector<double> errors;
        for (const Estimate& estimate : track)
            errors.push_back(
                (estimate.T_map_body.translation() - drive.truthAt(estimate.time).translation()).head<2>().norm());
        return errors;
    };
    return {errorsOf(listener.heard), errorsOf(listener.solve({}))};
}

}  // namespace

class TrainTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;
    std::optional<Country> country_;
    std::optional<SimulatedDrive> survey_;
    TrainReport report_;

    TrainOptions optionsFor(const std::string& site, const std::string& drive = "survey") const {
        TrainOptions options;
        options.site = scratch_ / site;
        options.logs = {scratch_ / drive / "log.mcap"};
        options.vehicle = scratch_ / drive / "vehicle.yaml";
        return options;
    }

    fs::path copyOfSite(const std::string& name) const {
        fs::copy(scratch_ / "built", scratch_ / name, fs::copy_options::recursive);
        return scratch_ / name;
    }

    fs::path emptySite(const std::string& name) const {
        SiteEditor::create(scratch_ / name, country_->world.crs, country_->world.bounds).commit();
        return scratch_ / name;
    }

private Q_SLOTS:
    void initTestCase() {
        country_ = makeCountry({.size = 240.0});
        buildCountrySite(*country_, scratch_ / "sources", scratch_ / "built");
        survey_.emplace(country_->world, DriveOptions{.route = {}, .length = 450.0, .gnssLostAt = {}, .spoofedAt = {}});
        survey_->save(scratch_ / "survey");

        shiftLayers(copyOfSite("astray"), {kImageLayer}, {9.0, -11.0, 0.0});
        shiftLayers(scratch_ / "astray", {kGroundLayer, kSurfaceLayer}, {-5.0, -3.0, 0.0});
        report_ = train(optionsFor("astray"), {});
    }

    // The country's own maps lie up to a metre from its world.
    void layersThatLieAstrayAreBroughtBack() {
        const Site site = Site::open(scratch_ / "astray");
        for (const std::string& name : {kImageLayer, kGroundLayer, kSurfaceLayer}) {
            VERIFY_BELOW(site.layer(name)->info().offset.norm(), 1.5);
            VERIFY_BELOW(site.layer(name)->info().registrationSigma.value_or(9.0), 1.0);
        }
        QVERIFY(std::ranges::is_sorted(report_.registrations.back().bounds, std::greater()));
        VERIFY_BELOW(report_.registrations.back().fitBefore, report_.registrations.back().fitAfter);
    }

    void whatWasLearnedLocalisesAnotherDrive() {
        const Site site = Site::open(scratch_ / "astray");
        const SimulatedDrive drive(country_->world,
                                   {.route = {}, .length = 300.0, .seed = 2, .gnssLostAt = {}, .spoofedAt = {}});
        VERIFY_BELOW(median(localise(site, drive, "appearance").filtered), 1.5);
        const Errors slope = localise(site, drive, "slope");
        VERIFY_BELOW(median(slope.filtered), 1.8);
        VERIFY_BELOW(quantile(slope.smoothed, 0.95), 0.75 * quantile(slope.filtered, 0.95));
    }

    void anImageOfOtherGroundIsLeftAlone() {
        Raster turned = country_->image;
        for (int band = 0; band < turned.bands; ++band) std::ranges::reverse(turned.band(band));
        SiteEditor editor = SiteEditor::open(emptySite("wrong"));
        editor.putLayer({kImageLayer, {"red", "green", "blue", "nir"}, Storage::Byte}, turned);
        editor.commit();
        TrainOptions options = optionsFor("wrong");
        options.parts = {kRegistrationPart};
        VERIFY_CONTAINS(describe(train(options, {})), "could not be registered");
        QVERIFY(Site::open(options.site).layer(kImageLayer)->info().offset.isZero());
    }

    void aSiteWithNoMapsLearnsSlopesFromATrack() {
        const test::Outcome outcome = test::runCairn(
            {"train", emptySite("bare"), scratch_ / "survey/log.mcap", "--vehicle", scratch_ / "survey/vehicle.yaml",
             "--truth", scratch_ / "survey/truth.csv", "--only", "slope", "--kernel", "rational-quadratic", "--json"});
        QVERIFY2(outcome.status == 0, outcome.err.c_str());
        const auto report = nlohmann::json::parse(outcome.out);
        QCOMPARE(report["slope"]["source"].get<std::string>(), "drives");
        QVERIFY(report["slope"]["kernels"][2]["chosen"].get<bool>());

        const Pose3 pose = survey_->truth()[survey_->truth().size() / 2].pose;
        const SiteSample sample = sampleSite(Site::open(scratch_ / "bare"), pose.translation().head<2>());
        VERIFY_NEAR(degrees(sample.slope.value_or(9.0)), degrees(std::acos(pose(2, 2))), 1.5);
        VERIFY_BELOW(degrees(sample.slopeSigma.value_or(9.0)), 1.0);
    }

    void nothingIsLearnedFromSpoofedGnss() {
        SimulatedDrive(country_->world,
                       {.route = {}, .length = 600.0, .lidar = false, .gnssLostAt = {}, .spoofedAt = 90.0})
            .save(scratch_ / "spoofed");
        copyOfSite("checked");
        const TrainReport report = train(optionsFor("checked", "spoofed"), {});
        VERIFY_BELOW(report.drives[0].usableLength, 280.0);
        VERIFY_CONTAINS(describe(report), "at a trusted position");
    }

    void whatNoCueOffersIsRefusedByName() {
        const auto refusalOf = [&](const ChosenWords& chosen) {
            TrainOptions options = optionsFor("built");
            options.logs.clear();
            options.chosen = chosen;
            return test::errorOf([&] { train(options, {}); });
        };
        VERIFY_CONTAINS(refusalOf({{"--slope-source", "moon"}}), "there is no 'moon'; choose from both, dem, drives");
        VERIFY_CONTAINS(refusalOf({{"--colour", "red"}}), "--colour: no cue has this choice");
        VERIFY_CONTAINS(refusalOf({{"--slope-source", "both"}}), "name one, or use --slope-source dem");
    }

    void aShortDriveChangesNothing() {
        SimulatedDrive(country_->world,
                       {.route = {}, .length = 30.0, .lidar = false, .gnssLostAt = {}, .spoofedAt = {}})
            .save(scratch_ / "short");
        const std::string before = Site::open(copyOfSite("kept")).checksum();
        VERIFY_CONTAINS(test::errorOf([&] { train(optionsFor("kept", "short"), {}); }), "too short");
        QCOMPARE(Site::open(scratch_ / "kept").checksum(), before);
        QCOMPARE(test::runCairn({"train", scratch_ / "kept", "--vehicle", scratch_ / "short/vehicle.yaml"}).status, 2);
    }
};

CAIRN_TEST(TrainTest)
#include "train_test.moc"
