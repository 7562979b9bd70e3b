#include "engine/cues/slope/slope_trainer.hpp"

#include "engine/base/error.hpp"
#include "engine/cues/slope/ground_registration.hpp"
#include "engine/cues/slope/slope_report.hpp"
#include "engine/site/site_editor.hpp"

namespace cairn {
namespace {

constexpr double kLeastSlopeVariety = radians(0.3);
constexpr const char* kKernelFlag = "--kernel";
constexpr const char* kSourceFlag = "--slope-source";
constexpr const char* kFormFlag = "--slope-form";
constexpr std::array kSources = {SlopeSource::Drives, SlopeSource::Dem, SlopeSource::Both};
constexpr std::array kForms = {SlopeForm::Vector, SlopeForm::Total};

template <typename Value, std::size_t Count>
std::optional<Value> chosenAmong(const std::array<Value, Count>& values, const char* flag, const ChosenWords& chosen) {
    const auto given = chosen.find(flag);
    for (const Value value : values) {
        if (given != chosen.end() && given->second == nameOf(value)) return value;
    }
    return std::nullopt;
}

std::vector<TrainingChoice> slopeChoices() {
    TrainingChoice kernel{.flag = kKernelFlag,
                          .help = "squared-exponential, matern or rational-quadratic; the most likely by default",
                          .options = {},
                          .title = phrase("slope", "Kernel"),
                          .unset = phrase("slope", "The likeliest")};
    for (const KernelKind kind : kKernelKinds) kernel.options.push_back({std::string(nameOf(kind)), titleOf(kind)});
    const TrainingChoice source{
        .flag = kSourceFlag,
        .help = "drives, dem or both; all that there is by default",
        .options = {{.word = nameOf(SlopeSource::Drives), .title = phrase("slope", "The drives")},
                    {.word = nameOf(SlopeSource::Dem),
                     .title = phrase("slope", "The elevation model"),
                     .needsNoDrive = true},
                    {.word = nameOf(SlopeSource::Both)}},
        .title = phrase("slope", "Slopes from"),
        .unset = phrase("slope", "All that there is")};
    const TrainingChoice form{.flag = kFormFlag,
                              .help = "vector, or total for the steepness alone",
                              .options = {{.word = nameOf(SlopeForm::Vector)}, {.word = nameOf(SlopeForm::Total)}}};
    return {kernel, source, form};
}

std::shared_ptr<const Layer> slopeLayer(const Site& site, const Vehicle& vehicle) {
    const auto slopes = slopeMapOf(site, vehicle);
    return slopes ? slopes->layer : nullptr;
}

void checkSource(const Site& site, const ChosenWords& chosen) {
    const SlopeSource source = chosenAmong(kSources, kSourceFlag, chosen).value_or(SlopeSource::Drives);
    if (source != SlopeSource::Drives && !site.layer(kGroundLayer)) {
        throw Error(site.path().string(), "the site has no elevation to take slopes from",
                    "use --slope-source drives, or build it with --dem");
    }
}

std::optional<CueReport> storeSlopes(const TrainingContext& context, SiteEditor& editor) {
    const Vehicle& vehicle = context.vehicle;
    const auto ground = context.site.layer(kGroundLayer);
    const SlopeFitSettings settings{
        chosenAmong(kSources, kSourceFlag, context.chosen).value_or(ground ? SlopeSource::Both : SlopeSource::Drives),
        chosenAmong(kForms, kFormFlag, context.chosen).value_or(SlopeForm::Vector),
        chosenAmong(kKernelKinds, kKernelFlag, context.chosen)};
    LearnedSlopes learned = learnSlopes(
        context.survey.points, ground ? slopesOfGround(ground, vehicle.wheels) : nullptr, settings, context.progress);
    learned.report.layer = learnedName(vehicle.name, "slope");
    editor.putLayer(
        {.name = learned.report.layer, .bands = learned.bands, .follows = learned.model.onDem ? kGroundLayer : ""},
        learned.grid, learned.bake, context.progress);
    editor.putAttachment(learnedName(vehicle.name, "slope.json"), learned.model.serialise());

    const SlopeScore& score = learned.report.vector;
    if (learned.report.source != settings.source)
        context.warnings.emplace_back("the drives hardly touch the DEM, so the slope map is the DEM's alone");
    if (learned.report.points > 0 &&
        (score.rmseWithoutMap < kLeastSlopeVariety || score.rmse > 0.9 * score.rmseWithoutMap)) {
        context.warnings.emplace_back("the ground is too uniform for slopes to say much of where the vehicle is");
    }
    return present(learned.report);
}

}  // namespace

const CueTrainer& slopeTrainer() {
    static const CueTrainer kTrainer{
        .title = phrase("slope", "Slope map"),
        .purpose = phrase("slope", "The tilt that this vehicle feels at each place"),
        .choices = slopeChoices(),
        .views = {{phrase("slope", "Slope"), slopeLayer, kSteepnessBand, "°", degrees(1.0), 20.0},
                  {phrase("slope", "Uncertainty of the slope"), slopeLayer, kSlopeSigmaBand, "°", degrees(1.0), 3.0,
                   true}},
        .check = checkSource,
        .registerLayer = registerGround,
        .learn = storeSlopes};
    return kTrainer;
}

}  // namespace cairn
