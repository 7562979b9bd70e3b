#include "engine/cues/appearance/image_registration.hpp"

#include "engine/base/statistics.hpp"
#include "engine/cues/appearance/binned_patches.hpp"

namespace cairn {
namespace {

/// Like against like, and what stands up against how it looks from above.
bool servesRegistration(const Histogram& pair) {
    if (pair.prior == Feature::Height) return false;
    return pair.sensor == pair.prior ||
           (pair.sensor == Feature::Height &&
            (pair.prior == Feature::Ndvi || pair.prior == Feature::Green || pair.prior == Feature::Value)) ||
           (pair.sensor == Feature::IntensityContrast && pair.prior == Feature::ValueContrast);
}

FitOfShift expectation(const BinnedPatches& patches, std::vector<Histogram> pairs, const Vec2& shift, double bound,
                       Random& random) {
    for (std::size_t patch = 0; patch < patches.size(); ++patch) {
        const double sigma = patches.source(patch).sigma;
        const auto scatter = [&]() -> Vec2 {
            const double distance = bound * std::sqrt(random.uniform());
            const double bearing = random.uniform(-kPi, kPi);
            const double east = random.normal(sigma);
            return Vec2(east, random.normal(sigma)) + distance * Vec2(std::cos(bearing), std::sin(bearing));
        };
        for (int draw = 0; draw < 4; ++draw) patches.count(patch, shift, scatter, pairs);
    }
    std::vector<Histogram::Table> logRatios;
    for (const Histogram& pair : pairs) logRatios.push_back(pair.logRatios());
    return [&patches, pairs = std::move(pairs), logRatios = std::move(logRatios)](const Vec2& tried) {
        StretchFits fits{};
        for (std::size_t patch = 0; patch < patches.size(); ++patch) {
            fits[patch * kSurveyStretches / patches.size()] +=
                patches.fit(patch, tried, pairs, logRatios) / static_cast<double>(patches.size());
        }
        return fits;
    };
}

/// Histograms that are counted at a shift flatter that shift, above all where a few large fields fill the view. So the
/// fine detail must fit clearly better there than at shifts nearby, each under histograms of its own.
bool standsOut(const BinnedPatches& patches, std::vector<Histogram> pairs, const Vec2& shift, double distance,
               Random& random) {
    constexpr double kClearly = 1.5;
    const auto coarse = [](const Histogram& pair) { return pair.prior < Feature::NdviContrast; };
    if (!std::ranges::all_of(pairs, coarse)) std::erase_if(pairs, coarse);
    const auto ownFit = [&](const Vec2& at) { return totalFit(expectation(patches, pairs, at, 0.0, random)(at)); };
    std::vector<double> rivals;
    for (int turn = 0; turn < 8; ++turn)
        rivals.push_back(ownFit(shift + Eigen::Rotation2Dd(turn * kPi / 4.0) * Vec2(distance, 0.0)));
    return ownFit(shift) > kClearly * quantile(std::move(rivals), 0.75);
}

std::optional<MeasuredOffset> measureImage(const Site& site, const Survey& survey, double maxOffset,
                                           const Progress& progress) {
    const auto image = site.layer(kImageLayer);
    if (!image || survey.patches.size() < 2 * kSurveyStretches) return std::nullopt;
    const BinnedPatches patches(survey, *priorFeatureLayer(site),
                                {.patches = 96, .cells = 200, .shift = maxOffset + kFineShiftReach});
    std::vector<Histogram> pairs = patches.emptyHistograms();
    std::erase_if(pairs, std::not_fn(servesRegistration));
    if (pairs.empty()) return std::nullopt;

    Random random(1);
    Vec2 shift = Vec2::Zero();
    std::vector<double> bounds;
    FitOfShift fitOf;
    for (double bound = maxOffset; bounds.empty() || bounds.back() > Patch::kCell; bound /= 2.0) {
        progress.step("registering the image", 1.0 - bound / maxOffset);
        bounds.push_back(bound);
        fitOf = expectation(patches, pairs, shift, bound, random);
        // Twice the bound, so that a round can take back a false step of the last.
        const double radius = std::min(2.0 * bound, maxOffset);
        shift = bestShift(fitOf, shift, radius, radius / 8.0);
    }
    MeasuredOffset result = measureOffset(image->info(), fitOf, maxOffset, 1.5, survey);
    result.report.bounds = std::move(bounds);
    const double rivalDistance = std::max(10.0, 3.0 * image->info().grid.cell);
    if (result.layerSigma && !standsOut(patches, pairs, result.report.measured, rivalDistance, random)) {
        result.layerSigma.reset();
        result.report.verdict = "left alone: its detail fits no better there than nearby";
    }
    if (result.layerSigma) applyOffset(result.report);
    return result;
}

}  // namespace

std::optional<MeasuredOffset> registerImage(const TrainingContext& context) {
    auto image = measureImage(context.site, context.survey, context.maxOffset, context.progress);
    if (context.site.layer(kImageLayer) && !context.vehicle.lidars.empty() && !(image && image->layerSigma)) {
        context.warnings.emplace_back(
            "the image could not be registered: the drive is too short or too uniform, or the image lies more than "
            "--max-offset off");
    }
    return image;
}

}  // namespace cairn
