#pragma once

#include <cmath>

namespace cairn {

/// What may be claimed, and when. localizer/config.cpp gives each field's unit and meaning.
struct IntegrityConfig {
    double trackingRadius = 20.0;
    double lostRadius = 100.0;
    double pinnedRadius = 7.0;
    double coastMetres = 25.0;
    double elevationSigma = 0.3;
    double otherMapSigma = 0.8;

    /// A map that speaks only once in this many metres leaves more room, and so does not make a vehicle lost.
    IntegrityConfig forStride(int stride) const {
        IntegrityConfig wider = *this;
        for (double* metres : {&wider.trackingRadius, &wider.lostRadius, &wider.pinnedRadius, &wider.coastMetres})
            *metres *= std::sqrt(stride);
        return wider;
    }
};

struct GnssConfig {
    double defaultSigma = 3.0;
    double timeout = 2.0;
    double secondsToRefuse = 2.0;
    double secondsToTakeBack = 10.0;
};

}  // namespace cairn
