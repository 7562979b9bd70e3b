#include "engine/cues/appearance/binned_patches.hpp"

namespace cairn {
namespace {

std::size_t indexOf(Feature feature) {
    return static_cast<std::size_t>(feature);
}

}  // namespace

BinnedPatches::BinnedPatches(const Survey& survey, const Layer& features, const Limits& limits) {
    std::array<std::vector<float>, kFeatureCount> seen;
    std::array<std::vector<float>, kFeatureCount> mapped;
    for (const std::size_t index : spreadIndices(survey.patches.size(), limits.patches)) {
        const SurveyPatch& patch = survey.patches[index];
        const Raster window = features.read(Bounds::around(patch.T_map_body.position(), Patch::kReach));
        for (const std::size_t i : spreadIndices(cellsOf(patch).size(), 100)) {
            const SeenCell& cell = cellsOf(patch)[i];
            for (std::size_t f = 0; f < seen.size(); ++f) {
                seen[f].push_back(cell.features[f]);
                mapped[f].push_back(
                    window.nearest(patch.T_map_body * Vec2(cell.ahead, cell.left), static_cast<int>(f)));
            }
        }
        patches_.push_back({&patch, {}, {}, {}, {}});
    }
    std::ranges::transform(seen, sensorBins_.begin(), Binning::of);
    std::ranges::transform(mapped, priorBins_.begin(), Binning::of);

    for (Binned& binned : patches_) {
        const SurveyPatch& patch = *binned.source;
        const Raster window = features.read(Bounds::around(patch.T_map_body.position(), Patch::kReach + limits.shift));
        binned.grid = window.grid;
        binned.prior.resize(window.grid.size());
        for (std::size_t f = 0; f < priorBins_.size(); ++f) {
            const std::span values = window.band(static_cast<int>(f));
            for (std::size_t i = 0; i < values.size(); ++i) binned.prior[i][f] = priorBins_[f].binOf(values[i]);
        }
        for (const std::size_t i : spreadIndices(cellsOf(patch).size(), limits.cells)) {
            const SeenCell& cell = cellsOf(patch)[i];
            binned.pixels.push_back(window.grid.pixelOf(patch.T_map_body * Vec2(cell.ahead, cell.left)));
            Bins& bins = binned.seen.emplace_back();
            for (std::size_t f = 0; f < bins.size(); ++f) bins[f] = sensorBins_[f].binOf(cell.features[f]);
        }
    }
}

const BinnedPatches::Bins& BinnedPatches::Binned::priorUnder(std::size_t cell, const Vec2& shift) const {
    static constexpr Bins kOutside{};
    const double column = pixels[cell].x() - shift.x() / Patch::kCell + 0.5;  // from the outer edges
    const double row = pixels[cell].y() + shift.y() / Patch::kCell + 0.5;
    if (column < 0.0 || row < 0.0 || column >= grid.columns || row >= grid.rows) return kOutside;
    return prior[grid.index(static_cast<int>(column), static_cast<int>(row))];
}

std::vector<Histogram> BinnedPatches::emptyHistograms() const {
    std::vector<Histogram> histograms;
    for (std::size_t s = 0; s < sensorBins_.size(); ++s) {
        for (std::size_t p = 0; p < priorBins_.size(); ++p) {
            if (sensorBins_[s].edges.empty() || priorBins_[p].edges.empty()) continue;
            histograms.push_back({static_cast<Feature>(s), static_cast<Feature>(p), sensorBins_[s], priorBins_[p]});
        }
    }
    return histograms;
}

void BinnedPatches::count(std::size_t patch, const Vec2& shift, const std::function<Vec2()>& scatter,
                          std::vector<Histogram>& histograms) const {
    const Binned& binned = patches_[patch];
    for (std::size_t cell = 0; cell < binned.seen.size(); ++cell) {
        const Bins& prior = binned.priorUnder(cell, shift + scatter());
        for (Histogram& pair : histograms)
            ++pair.counts[binned.seen[cell][indexOf(pair.sensor)]][prior[indexOf(pair.prior)]];
    }
}

double BinnedPatches::fit(std::size_t patch, const Vec2& shift, const std::vector<Histogram>& pairs,
                          const std::vector<Histogram::Table>& logRatios) const {
    const Binned& binned = patches_[patch];
    double sum = 0.0;
    for (std::size_t cell = 0; cell < binned.seen.size(); ++cell) {
        const Bins& prior = binned.priorUnder(cell, shift);
        for (std::size_t i = 0; i < pairs.size(); ++i)
            sum += logRatios[i][binned.seen[cell][indexOf(pairs[i].sensor)]][prior[indexOf(pairs[i].prior)]];
    }
    return sum / static_cast<double>(binned.seen.size());
}

}  // namespace cairn
