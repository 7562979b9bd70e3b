#include "engine/cues/common_traits.hpp"

namespace cairn {

CueTraits attitudeTraits(std::string layer, double resolution, int stride) {
    // A map that is wrong stays wrong in the same way for tens of metres, and a metre of attitude tells little.
    return {.sense = Sense::Attitude,
            .layer = std::move(layer),
            .resolution = resolution,
            .pull = 0.55F,
            .searchKeeps = 0.75,
            .searchMetres = 60.0 * stride};
}

CueTraits imageryTraits(const LayerInfo& image, double resolution) {
    const double sigma = image.registrationSigma ? std::hypot(*image.registrationSigma, 0.45)
                                                 : std::max(kUnregisteredSigma, 3.0 * image.grid.cell);
    // Imagery goes stale far sooner than the ground does: crops ripen, and crowns cast their shadows another way.
    return {.sense = Sense::Colour,
            .layer = kImageLayer,
            .resolution = resolution,
            .shift = LayerShift{sigma},
            .misfitCost = 0.0F,
            .misfitShare = 0.0,
            .staleMapPenalty = 0.06,
            .sigmaOfUnexplained = 1.2,
            .scoreMetres = 20.0};
}

}  // namespace cairn
