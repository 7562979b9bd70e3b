#include "engine/site/raster/packed_heights.hpp"

#include <cmath>

#include "engine/site/raster/false_heights.hpp"

namespace cairn {

float unpackedHeight(const std::string& packing, float red, float green, float blue) {
    const double number = 65536.0 * red + 256.0 * green + blue;
    if (number == 0.0) return NAN;
    return static_cast<float>(packing == kTerrarium ? number / 256.0 - 32768.0 : number / 10.0 - 10000.0);
}

std::string heightPackingOf(std::span<const float> red, std::span<const float> green, std::span<const float> blue) {
    constexpr float kLowestLand = -500.0F;
    constexpr float kSmoothStep = 40.0F;
    for (const std::string& packing : {kTerrainRgb, kTerrarium}) {
        double known = 0.0;
        double ground = 0.0;
        double carries = 0.0;
        float before = NAN;
        for (std::size_t i = 0; i < red.size(); ++i) {
            const float height = unpackedHeight(packing, red[i], green[i], blue[i]);
            if (!std::isnan(height + before)) {
                const bool smooth = std::abs(height - before) < kSmoothStep;
                known += 1.0;
                ground += smooth && height > kLowestLand && height < kHighestOnEarth ? 1.0 : 0.0;
                // A low byte that wraps round as the next one counts up is what no photograph does.
                const auto wraps = [&](std::span<const float> low, std::span<const float> high) {
                    const float step = low[i] - low[i - 1];
                    return std::abs(step) > 128.0F && high[i] - high[i - 1] == (step < 0.0F ? 1.0F : -1.0F);
                };
                carries += wraps(blue, green) || wraps(green, red) ? 1.0 : 0.0;
            }
            before = height;
        }
        if (carries >= 3.0 && ground > 0.9 * known) return packing;
    }
    return {};
}

}  // namespace cairn
