#include "engine/cues/appearance/appearance_training.hpp"

#include "engine/base/statistics.hpp"
#include "engine/cues/appearance/appearance_scoring.hpp"
#include "engine/cues/appearance/binned_patches.hpp"
#include "engine/cues/pose_set.hpp"

namespace cairn {
namespace {

constexpr std::size_t kFolds = 4;  // each a stretch of the survey
constexpr double kDecoyDistance = 8.0;
constexpr int kTrialReach = 10;  // metres about a held-out patch within which it is placed
constexpr double kLeastSharpness = 0.004;
constexpr std::size_t kPairsReported = 8;

using Histograms = std::vector<Histogram>;

struct Fold {
    Histograms learned;    // from the other folds, blurred by the positions' uncertainty
    Histograms inPlace;    // this fold's patches where they were
    Histograms displaced;  // and a little way off
};

void addCounts(Histograms& to, const Histograms& from) {
    for (std::size_t i = 0; i < to.size(); ++i) {
        for (std::size_t s = 0; s < kBins; ++s)
            std::ranges::transform(to[i].counts[s], from[i].counts[s], to[i].counts[s].begin(), std::plus());
    }
}

std::size_t foldOf(std::size_t patch, const BinnedPatches& patches) {
    return patch * kFolds / patches.size();
}

/// Fills `all` with the counts of the whole survey.
std::vector<Fold> countFolds(const BinnedPatches& patches, Histograms& all) {
    std::vector<Fold> folds(kFolds, {all, all, all});
    std::vector<Histograms> blurred(kFolds, all);
    Random random(1);
    for (std::size_t patch = 0; patch < patches.size(); ++patch) {
        const std::size_t fold = foldOf(patch, patches);
        const double sigma = patches.source(patch).sigma;
        const auto blur = [&] {
            const double east = random.normal(sigma);
            return Vec2(east, random.normal(sigma));
        };
        const auto displace = [&]() -> Vec2 {
            return Eigen::Rotation2Dd(random.uniform(-kPi, kPi)) * Vec2(kDecoyDistance, 0.0);
        };
        patches.count(patch, Vec2::Zero(), blur, blurred[fold]);
        patches.count(
            patch, Vec2::Zero(), [] { return Vec2(0.0, 0.0); }, folds[fold].inPlace);
        patches.count(patch, Vec2::Zero(), displace, folds[fold].displaced);
    }
    for (std::size_t fold = 0; fold < kFolds; ++fold) {
        addCounts(all, blurred[fold]);
        for (std::size_t other = 0; other < kFolds; ++other) {
            if (other != fold) addCounts(folds[other].learned, blurred[fold]);
        }
    }
    return folds;
}

/// Nats per cell that the other folds' histograms give to each fold's counts.
double heldOutInformation(const std::vector<Fold>& folds, std::size_t pair, Histograms Fold::*counted) {
    double sum = 0.0;
    double cells = 1e-9;
    for (const Fold& fold : folds) {
        const Histogram::Table logRatios = fold.learned[pair].logRatios();
        for (std::size_t s = 0; s < kBins; ++s) {
            for (std::size_t p = 0; p < kBins; ++p) {
                sum += (fold.*counted)[pair].counts[s][p] * logRatios[s][p];
                cells += (fold.*counted)[pair].counts[s][p];
            }
        }
    }
    return sum / cells;
}

struct Candidate {
    std::size_t pair = 0;
    double information = 0.0;
    double sharpness = 0.0;  // what is lost by standing in the wrong place
    bool used = false;
};

/// Sharpest first. No feature is used twice, since naive Bayes would count its evidence twice.
std::vector<Candidate> choosePairs(const Histograms& all, const std::vector<Fold>& folds) {
    std::vector<Candidate> candidates;
    for (std::size_t pair = 0; pair < all.size(); ++pair) {
        const double information = heldOutInformation(folds, pair, &Fold::inPlace);
        candidates.push_back({pair, information, information - heldOutInformation(folds, pair, &Fold::displaced)});
    }
    std::ranges::stable_sort(candidates, std::greater(), &Candidate::sharpness);
    std::vector<const Histogram*> used;
    for (Candidate& candidate : candidates) {
        const Histogram& pair = all[candidate.pair];
        const bool repeats = std::ranges::any_of(
            used, [&](const Histogram* other) { return other->sensor == pair.sensor || other->prior == pair.prior; });
        candidate.used = !repeats && used.size() < AppearanceModel::kMostPairs && candidate.information > 0.0 &&
                         candidate.sharpness > std::max(kLeastSharpness, 0.15 * candidates.front().sharpness);
        if (candidate.used) used.push_back(&pair);
    }
    return candidates;
}

AppearanceModel modelOf(const Histograms& histograms, const std::vector<Candidate>& candidates) {
    AppearanceModel model;
    for (const Candidate& candidate : candidates) {
        if (candidate.used) model.pairs.push_back(histograms[candidate.pair]);
    }
    return model;
}

/// A held-out patch, scored at shifts about its true place.
struct Trial {
    std::vector<float> scores;
    std::vector<float> distances;
    double sigma = 0.0;

    Trial(const SurveyPatch& patch, const AppearanceModel& model, const Layer& features)
        : sigma(std::max(patch.sigma, 0.5)) {
        std::vector<SeenCell> cells;
        for (const std::size_t i : spreadIndices(cellsOf(patch).size(), AppearanceModel::kCellsScored))
            cells.push_back(cellsOf(patch)[i]);
        PoseSet poses;
        poses.origin = patch.T_map_body.position();
        for (int north = -kTrialReach; north <= kTrialReach; ++north) {
            for (int east = -kTrialReach; east <= kTrialReach; ++east) {
                poses.add({poses.origin.x() + east, poses.origin.y() + north, patch.T_map_body.yaw});
                distances.push_back(static_cast<float>(std::hypot(east, north)));
            }
        }
        scores.resize(poses.size());
        const Raster codes =
            model.codesOf(features.read(Bounds::around(poses.origin, Patch::kReach + kTrialReach + 2.0)));
        scoreAppearance(AppearanceReading(model, cells), codes, poses.batch(), scores);
    }

    double error() const {
        return distances[static_cast<std::size_t>(std::ranges::max_element(scores) - scores.begin())];
    }

    /// Of the probability that the tempered scores give to the true place, as far as that is known.
    double logPosterior(double temper) const {
        const float best = std::ranges::max(scores);
        double near = 0.0;
        double all = 0.0;
        for (std::size_t i = 0; i < scores.size(); ++i) {
            const double weight = std::exp(temper * (scores[i] - best));
            all += weight;
            if (distances[i] < 4.0 * sigma) near += weight * std::exp(-0.5 * square(distances[i] / sigma));
        }
        return std::log(near / all + 1e-5);
    }
};

double bestTemper(const std::vector<Trial>& trials) {
    std::vector<std::pair<double, double>> fits;
    for (double temper = 0.005; temper < 0.3; temper *= 1.3) {
        double fit = 0.0;
        for (const Trial& trial : trials) fit += trial.logPosterior(temper);
        fits.emplace_back(fit, temper);
    }
    return std::ranges::max(fits).second;
}

HistogramReport reportOf(const Histogram& pair, const Candidate& candidate) {
    HistogramReport report{std::string(nameOf(pair.sensor)),
                           std::string(nameOf(pair.prior)),
                           static_cast<int>(pair.sensorBins.edges.size()) + 1,
                           static_cast<int>(pair.priorBins.edges.size()) + 1,
                           {},
                           candidate.information,
                           candidate.used};
    const Histogram::Table table = pair.probabilities();
    for (std::size_t p = 1; p <= pair.priorBins.edges.size() + 1; ++p) {
        for (std::size_t s = 1; s <= pair.sensorBins.edges.size() + 1; ++s) report.probability.push_back(table[s][p]);
    }
    return report;
}

}  // namespace

LearnedAppearance learnAppearance(const Site& site, const Survey& survey, const Progress& progress) {
    progress.step("learning appearance", 0.0);
    const auto features = priorFeatureLayer(site);
    const BinnedPatches patches(survey, *features, {.patches = 600, .cells = 512, .shift = kDecoyDistance});
    Histograms all = patches.emptyHistograms();
    const std::vector<Fold> folds = countFolds(patches, all);
    const std::vector<Candidate> candidates = choosePairs(all, folds);

    LearnedAppearance learned{modelOf(all, candidates), {}};
    AppearanceReport& report = learned.report;
    report.patches = static_cast<int>(patches.size());
    std::size_t unusedLeft = kPairsReported - learned.model.pairs.size();
    for (const Candidate& candidate : candidates) {
        if (!candidate.used && unusedLeft == 0) continue;
        if (!candidate.used) --unusedLeft;
        report.histograms.push_back(reportOf(all[candidate.pair], candidate));
    }
    if (learned.model.pairs.empty()) return learned;

    std::vector<Trial> trials;
    std::vector<double> errors;
    for (const std::size_t patch : spreadIndices(patches.size(), 120)) {
        progress.step("learning appearance", static_cast<double>(patch) / static_cast<double>(patches.size()));
        errors.push_back(trials
                             .emplace_back(patches.source(patch),
                                           modelOf(folds[foldOf(patch, patches)].learned, candidates), *features)
                             .error());
    }
    report.temper = learned.model.temper = bestTemper(trials);
    report.heldOutMedianError = median(errors);
    return learned;
}

}  // namespace cairn
