#pragma once

#include "engine/cues/appearance/appearance_model.hpp"
#include "engine/cues/cue.hpp"

namespace cairn {

/// A patch bound to a model: for each of its cells and each pair, the log ratio over each bin of the prior.
struct AppearanceReading {
    static constexpr double kStepsPerNat = 32.0;

    struct Cell {
        alignas(16) std::array<std::array<std::int8_t, kBins>, AppearanceModel::kMostPairs> steps{};
        float ahead = 0.0F;
        float left = 0.0F;
    };

    AppearanceReading(const AppearanceModel& model, const std::vector<SeenCell>& seen);

    std::vector<Cell> cells;
    float temper = 1.0F;
    float baseline = 0.0F;  // taken off a patch that lies wholly on the map, and in proportion off one that does not
};

/// The tempered sum over cells and pairs. `codes` is AppearanceModel::codesOf(), out to the patch's reach from each
/// pose.
void scoreAppearance(const AppearanceReading& reading, const Raster& codes, const PoseBatch& poses,
                     std::span<float> logRatio);
/// The same without vector instructions.
void scoreAppearanceScalar(const AppearanceReading& reading, const Raster& codes, const PoseBatch& poses,
                           std::span<float> logRatio);

}  // namespace cairn
