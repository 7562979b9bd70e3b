#pragma once

namespace cairn {

/// How much work goes into the pose. localizer/config.cpp gives each field's meaning.
struct TerrainConfig {
    int leastParticles = 1400;
    int mostParticles = 12000;
    int rivals = 8;
    int rivalParticles = 500;
    bool enhancedMotion = true;
};

}  // namespace cairn
