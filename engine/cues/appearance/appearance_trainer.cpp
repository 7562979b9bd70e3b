#include "engine/cues/appearance/appearance_trainer.hpp"

#include <fmt/format.h>

#include "engine/cues/appearance/appearance_training.hpp"
#include "engine/cues/appearance/image_registration.hpp"
#include "engine/site/site_editor.hpp"

namespace cairn {
namespace {

using Json = nlohmann::json;

constexpr std::size_t kCellsKept = 512;
constexpr std::size_t kLeastPatches = 12;

std::string describe(const AppearanceReport& r) {
    std::string text = fmt::format("Appearance: from {} patches\n  {:20}{:20}{}\n", r.patches, "sensor", "prior",
                                   "held-out nats per cell");
    for (const HistogramReport& h : r.histograms) {
        text += fmt::format("  {:20}{:20}{:.3f}{}\n", h.sensorFeature, h.priorFeature, h.heldOutInformation,
                            h.used ? "  used" : "");
    }
    if (r.temper > 0.0)
        text += fmt::format("  one held-out patch is placed to {:.1f} m (median); a cell counts for {:.3f}\n",
                            r.heldOutMedianError, r.temper);
    return text;
}

Json toJson(const AppearanceReport& r) {
    Json json = {{"patches", r.patches},
                 {"temper", r.temper},
                 {"held_out_median_error", r.heldOutMedianError},
                 {"pairs", Json::array()}};
    for (const HistogramReport& h : r.histograms) {
        json["pairs"].push_back({{"sensor", h.sensorFeature},
                                 {"prior", h.priorFeature},
                                 {"held_out_information", h.heldOutInformation},
                                 {"used", h.used}});
    }
    return json;
}

CueReport present(const AppearanceReport& report) {
    const ReportParagraph legend{
        phrase("appearance",
               "What the sensor reports for each value on the map: yellow is likely. A narrow band "
               "tells places apart.")};
    const ReportParagraph accuracy{
        phrase("appearance", "Appearance alone places a patch to %1 (median, held out; %2 patches)."),
        {{report.heldOutMedianError, ReportFigure::Unit::Metres}, {static_cast<double>(report.patches)}}};
    return {.text = describe(report),
            .json = toJson(report),
            .paragraphs = {legend, accuracy},
            .histograms = report.histograms};
}

std::any keepCells(const Patch& patch, std::uint64_t draw) {
    std::vector<SeenCell> cells = seenCells(patch, kCellsKept, draw);
    return cells.empty() ? std::any() : std::any(std::move(cells));
}

std::optional<CueReport> storeAppearance(const TrainingContext& context, SiteEditor& editor) {
    if (context.survey.points.empty()) return std::nullopt;
    const Site& site = context.site;
    if (context.vehicle.lidars.empty() || (!site.layer(kImageLayer) && !site.layer(kSurfaceLayer))) {
        context.progress.note("appearance is left out: it needs a lidar, and an image or a surface model");
        return std::nullopt;
    }
    if (context.survey.patches.size() < kLeastPatches) {
        context.warnings.emplace_back(
            "appearance was not learned: the drive is too short, or its lidar saw too little");
        return std::nullopt;
    }
    const LearnedAppearance learned = learnAppearance(site, context.survey, context.progress);
    if (learned.model.pairs.empty()) {
        context.warnings.emplace_back(
            "appearance was not learned: the drive is too uniform, or the maps do not show what the vehicle saw");
    } else {
        editor.putAttachment(learnedName(context.vehicle.name, "appearance.json"), learned.model.serialise());
    }
    return present(learned.report);
}

}  // namespace

const CueTrainer& appearanceTrainer() {
    static const CueTrainer kTrainer{.title = phrase("appearance", "Appearance"),
                                     .purpose = phrase("appearance", "How the sensors' view relates to the maps"),
                                     .digestPatch = keepCells,
                                     .registerLayer = registerImage,
                                     .learn = storeAppearance};
    return kTrainer;
}

}  // namespace cairn
