#include "engine/training/train.hpp"

#include <fmt/format.h>

#include "engine/calibration/speed_training.hpp"
#include "engine/cues/registry.hpp"
#include "engine/io/log.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/site/site_editor.hpp"
#include "engine/training/survey.hpp"

namespace cairn {
namespace {

constexpr std::size_t kLeastPoints = 50;
constexpr double kAdvisedLength = 300.0;

void checkWord(const std::string& flag, const std::string& word, std::vector<std::string> known) {
    if (std::ranges::count(known, word) > 0) return;
    std::ranges::sort(known);
    throw UsageError(flag, "there is no '" + word + "'", fmt::format("choose from {}", fmt::join(known, ", ")));
}

void checkWords(const TrainOptions& options) {
    for (const std::string& part : options.parts) checkWord("--only", part, trainingParts());
    ChosenWords unknown = options.chosen;
    for (const auto& [cue, trainer] : trainedCues()) {
        for (const TrainingChoice& choice : trainer.choices) {
            const auto given = unknown.extract(choice.flag);
            if (!given) continue;
            std::vector<std::string> words;
            for (const TrainingChoice::Option& option : choice.options) words.push_back(option.word);
            checkWord(choice.flag, given.mapped(), std::move(words));
        }
    }
    if (!unknown.empty()) throw UsageError(unknown.begin()->first, "no cue has this choice", "leave it out");
}

void checkThatNoLogIsNeeded(const ChosenWords& chosen) {
    std::string remedy = "name one";
    for (const auto& [cue, trainer] : trainedCues()) {
        if (trainer.needsNoDrive(chosen)) return;
        for (const TrainingChoice& choice : trainer.choices) {
            for (const TrainingChoice::Option& option : choice.options) {
                if (option.needsNoDrive) remedy += fmt::format(", or use {} {}", choice.flag, option.word);
            }
        }
    }
    throw UsageError("train", "there is no log to learn from", remedy);
}

bool needsPatches(const TrainOptions& options) {
    return std::ranges::any_of(trainedCues(), [&](const TrainedCue& cue) {
        return cue.trainer.digestPatch && (options.wants(cue.name) || options.wants(kRegistrationPart));
    });
}

void checkOptions(const TrainOptions& options, const Site& site) {
    if (!options.truths.empty() && options.truths.size() != options.logs.size()) {
        throw UsageError("--truth",
                         fmt::format("there are {} tracks for {} logs", options.truths.size(), options.logs.size()),
                         "give one for each log, in the same order");
    }
    if (options.logs.empty()) checkThatNoLogIsNeeded(options.chosen);
    for (const auto& [cue, trainer] : trainedCues()) {
        if (trainer.check) trainer.check(site, options.chosen);
    }
    if (!(options.maxOffset >= 1.0 && options.maxOffset <= 100.0)) {
        throw UsageError("--max-offset", "it must lie between 1 and 100 m",
                         "align a layer that is further off with cairn map align");
    }
}

void checkSurvey(const DrivenSurvey& survey, TrainReport& report) {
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
    Trainer(const TrainOptions& options, const Vehicle& vehicle, const DrivenSurvey& survey, TrainReport& report,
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
        if (options_.wants(kRegistrationPart) && driven) registerLayers();
        for (const TrainedCue& cue : trainedCues()) {
            if (options_.wants(cue.name)) learn(cue);
        }
        if (options_.wants(kOdometryPart) && driven) storeOdometry();
        progress_.step("saving", 1.0);
        editor_.commit();
    }

private:
    TrainingContext contextOn(const Site& site) {
        return {site, vehicle_, survey_, options_.chosen, options_.maxOffset, progress_, report_.warnings};
    }

    void registerLayers() {
        const Site unmoved = editor_.site();
        for (const auto& [cue, trainer] : trainedCues()) {
            if (!trainer.registerLayer) continue;
            if (const auto measured = trainer.registerLayer(contextOn(unmoved))) store(*measured);
        }
    }

    void store(const MeasuredOffset& measured) {
        const RegistrationReport& report = report_.registrations.emplace_back(measured.report);
        if (!measured.layerSigma) return;
        const Vec2 step = report.offsetAfter - report.offsetBefore;
        const auto move = [&](const std::string& name) {
            const auto layer = editor_.site().layer(name);
            if (!layer) return;
            editor_.setAlignment(name, layer->info().offset + Vec3(step.x(), step.y(), 0.0), measured.layerSigma,
                                 "registered by train");
        };
        move(report.layer);
        std::ranges::for_each(measured.movesAlong, move);
    }

    void learn(const TrainedCue& cue) {
        const Site site = editor_.site();
        if (auto learned = cue.trainer.learn(contextOn(site), editor_))
            report_.cues.push_back({std::string(cue.name), cue.trainer.title, std::move(*learned)});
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
    const DrivenSurvey& survey_;
    TrainReport& report_;
    const Progress& progress_;
    SiteEditor editor_;
};

}  // namespace

const std::vector<TrainedCue>& trainedCues() {
    static const std::vector<TrainedCue> kTrained = [] {
        std::vector<TrainedCue> cues;
        for (const RegisteredCue& cue : registeredCues()) {
            if (cue.trainer) cues.push_back({cue.name, cue.trainer()});
        }
        return cues;
    }();
    return kTrained;
}

std::vector<std::string> trainingParts() {
    std::vector<std::string> parts = {kRegistrationPart};
    for (const TrainedCue& cue : trainedCues()) parts.emplace_back(cue.name);
    parts.emplace_back(kOdometryPart);
    return parts;
}

TrainReport train(const TrainOptions& options, const Progress& progress) {
    checkWords(options);
    const Site site = SiteEditor::open(options.site).site();  // a packed site is refused before any work is done
    checkOptions(options, site);
    Vehicle vehicle = readVehicle(options.vehicle);
    if (!needsPatches(options)) {
        vehicle.lidars.clear();
        vehicle.cameras.clear();
    }

    DrivenSurvey survey;
    for (std::size_t i = 0; i < options.logs.size(); ++i) {
        addDrive(survey, site, vehicle, options.logs[i],
                 options.truths.empty() ? std::nullopt : std::optional(options.truths[i]), options.config, progress);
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
