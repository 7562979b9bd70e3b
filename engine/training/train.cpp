#include "engine/training/train.hpp"

#include <fmt/format.h>

#include "engine/calibration/speed_training.hpp"
#include "engine/io/log.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/site/site_editor.hpp"
#include "engine/training/appearance_training.hpp"
#include "engine/training/registration.hpp"
#include "engine/training/slope_training.hpp"

namespace cairn {
namespace {

constexpr std::size_t kLeastPoints = 50;
constexpr std::size_t kLeastPatches = 12;
constexpr double kAdvisedLength = 300.0;
constexpr double kLeastSlopeVariety = radians(0.3);

void checkOptions(const TrainOptions& options, const Site& site) {
    if (!options.truths.empty() && options.truths.size() != options.logs.size()) {
        throw UsageError("--truth",
                         fmt::format("there are {} tracks for {} logs", options.truths.size(), options.logs.size()),
                         "give one for each log, in the same order");
    }
    if (options.logs.empty() && options.slopeSource != SlopeSource::Dem) {
        throw UsageError("train", "there is no log to learn from", "name one, or use --slope-source dem");
    }
    if (options.slopeSource.value_or(SlopeSource::Drives) != SlopeSource::Drives && !site.layer(kGroundLayer)) {
        throw Error(options.site.string(), "the site has no elevation to take slopes from",
                    "use --slope-source drives, or build it with --dem");
    }
    if (!(options.maxOffset >= 1.0 && options.maxOffset <= 100.0)) {
        throw UsageError("--max-offset", "it must lie between 1 and 100 m",
                         "align a layer that is further off with cairn map align");
    }
}

void checkSurvey(const Survey& survey, TrainReport& report) {
    double usable = 0.0;
    for (const DriveReport& drive : survey.reports) {
        usable += drive.usableLength;
        if (drive.usableLength < 0.5 * drive.length) {
            report.warnings.push_back(fmt::format("{}: only {:.0f} of {:.0f} m were on the site at a trusted position",
                                                  drive.log.string(), drive.usableLength, drive.length));
        }
    }
    if (survey.points.size() < kLeastPoints) {
        const DriveReport& first = survey.reports.front();
        const char* remedy = first.fixesUsed + first.fixesLeftOut == 0
                                 ? "record with a GNSS fix, or give a track with --truth"
                                 : "drive at least 300 m on this site";
        throw Error(first.log.string(),
                    fmt::format("too short to learn from: {:.0f} m on the site at a trusted position", usable), remedy);
    }
    if (usable < kAdvisedLength) {
        report.warnings.push_back(
            fmt::format("the drive is short: {:.0f} m, where {:.0f} m or more are advised", usable, kAdvisedLength));
    }
}

class Trainer {
public:
    Trainer(const TrainOptions& options, const Vehicle& vehicle, const Survey& survey, TrainReport& report,
            const Progress& progress)
        : options_(options),
          vehicle_(vehicle),
          survey_(survey),
          report_(report),
          progress_(progress),
          editor_(SiteEditor::open(options.site)) {}

    /// The site is not locked while the drives are read, so it may have been built anew.
    void run(const Crs& surveyedIn) {
        if (editor_.site().crs().wkt() != surveyedIn.wkt())
            throw Error(options_.site.string(), "was replaced while the drives were read", "train again");
        const bool driven = !survey_.points.empty();
        if (options_.registration && driven) registerLayers();
        if (options_.slope) storeSlopes();
        if (options_.appearance && driven) storeAppearance();
        if (options_.odometry && driven) storeOdometry();
        progress_.step("saving", 1.0);
        editor_.commit();
    }

private:
    void warn(std::string text) { report_.warnings.push_back(std::move(text)); }

    void registerLayers() {
        const Site site = editor_.site();
        // A cloud's own layers move too, and the stored cloud with them, so that the cues see one ground.
        store(registerGround(site, vehicle_, survey_, options_.maxOffset, progress_),
              {kGroundLayer, kSurfaceLayer, "cloud_" + kGroundLayer, "cloud_" + kSurfaceLayer});
        const auto image = registerImage(site, survey_, options_.maxOffset, progress_);
        store(image, {kImageLayer});
        if (site.layer(kImageLayer) && !vehicle_.lidars.empty() && !(image && image->layerSigma)) {
            warn(
                "the image could not be registered: the drive is too short or too uniform, or the image lies more than "
                "--max-offset off");
        }
    }

    void store(const std::optional<MeasuredOffset>& registration, const std::vector<std::string>& layers) {
        if (!registration) return;
        const RegistrationReport& report = report_.registrations.emplace_back(registration->report);
        const Vec2 step = report.offsetAfter - report.offsetBefore;
        for (const std::string& name : layers) {
            const auto layer = editor_.site().layer(name);
            if (!layer || !registration->layerSigma) continue;
            editor_.setAlignment(name, layer->info().offset + Vec3(step.x(), step.y(), 0.0), registration->layerSigma,
                                 "registered by train");
        }
    }

    void storeSlopes() {
        const auto ground = editor_.site().layer(kGroundLayer);
        const SlopeSettings settings{options_.slopeSource.value_or(ground ? SlopeSource::Both : SlopeSource::Drives),
                                     options_.slopeForm, options_.kernel};
        LearnedSlopes learned = learnSlopes(survey_.points, ground ? slopesOfGround(ground, vehicle_.wheels) : nullptr,
                                            settings, progress_);
        learned.report.layer = learnedName(vehicle_.name, "slope");
        editor_.putLayer(
            {.name = learned.report.layer, .bands = learned.bands, .follows = learned.model.onDem ? kGroundLayer : ""},
            learned.grid, learned.bake, progress_);
        editor_.putAttachment(learnedName(vehicle_.name, "slope.json"), learned.model.serialise());

        const SlopeScore& score = learned.report.vector;
        if (learned.report.source != settings.source)
            warn("the drives hardly touch the DEM, so the slope map is the DEM's alone");
        if (learned.report.points > 0 &&
            (score.rmseWithoutMap < kLeastSlopeVariety || score.rmse > 0.9 * score.rmseWithoutMap)) {
            warn("the ground is too uniform for slopes to say much of where the vehicle is");
        }
        report_.slope = std::move(learned.report);
    }

    void storeAppearance() {
        const Site site = editor_.site();
        if (vehicle_.lidars.empty() || (!site.layer(kImageLayer) && !site.layer(kSurfaceLayer))) {
            progress_.note("appearance is left out: it needs a lidar, and an image or a surface model");
            return;
        }
        if (survey_.patches.size() < kLeastPatches) {
            warn("appearance was not learned: the drive is too short, or its lidar saw too little");
            return;
        }
        const LearnedAppearance learned = learnAppearance(site, survey_, progress_);
        report_.appearance = learned.report;
        if (learned.model.pairs.empty()) {
            warn("appearance was not learned: the drive is too uniform, or the maps do not show what the vehicle saw");
        } else {
            editor_.putAttachment(learnedName(vehicle_.name, "appearance.json"), learned.model.serialise());
        }
    }

    void storeOdometry() {
        const SpeedTraining training = learnSpeedModel(vehicle_, survey_.drives, progress_);
        OdometryReport& report = report_.odometry.emplace();
        report.verdict = training.summary;
        report.rmseBefore = training.nominalError;
        report.rmseAfter = training.features.empty() ? training.constantError : training.adaptiveError;
        for (const SpeedPrediction& stretch : training.heldOut)
            report.heldOut.emplace_back(stretch.trueFactor, stretch.predictedFactor);
        report.stored = !training.model.empty() && report.rmseAfter < report.rmseBefore;
        if (report.stored) editor_.putAttachment(learnedName(vehicle_.name, "odometry.json"), training.model);
    }

    const TrainOptions& options_;
    const Vehicle& vehicle_;
    const Survey& survey_;
    TrainReport& report_;
    const Progress& progress_;
    SiteEditor editor_;
};

}  // namespace

TrainReport train(const TrainOptions& options, const Progress& progress) {
    const Site site = SiteEditor::open(options.site).site();  // a packed site is refused before any work is done
    checkOptions(options, site);
    Vehicle vehicle = readVehicle(options.vehicle);
    if (!options.appearance && !options.registration) {
        vehicle.lidars.clear();
        vehicle.cameras.clear();
    }

    Survey survey;
    for (std::size_t i = 0; i < options.logs.size(); ++i) {
        addDrive(survey, site, vehicle, options.logs[i],
                 options.truths.empty() ? std::nullopt : std::optional(options.truths[i]), progress);
    }
    TrainReport report;
    report.vehicle = vehicle.name;
    report.drives = survey.reports;
    if (!options.logs.empty()) checkSurvey(survey, report);
    if (!options.logs.empty()) vehicle = withMountsFromLog(vehicle, options.logs.front());
    Trainer(options, vehicle, survey, report, progress).run(site.crs());
    return report;
}

}  // namespace cairn
