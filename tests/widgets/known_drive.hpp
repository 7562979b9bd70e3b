#pragma once

#include <filesystem>

#include "engine/localizer/estimate.hpp"
#include "engine/site/site.hpp"

namespace cairn::test {

/// A made-up drive whose every figure is known: widening circles about the middle of a site at 2 m/s, with the
/// estimate half a metre east of the truth. From 40 s to 50 s it coasts, and the error peaks at 4 m at 45 s.
struct KnownDrive {
    static constexpr Time kStart = 1'700'000'000 * kSecond;

    Site site;
    double seconds = 120.0;
    int particles = 200;
    bool withReference = true;
    double usualError = 0.5;

    Pose2 truthAt(double second) const;
    Estimate estimateAt(double second) const;
    /// With a fix every 5 s, of which the one at 45 s is refused, and a warning at 40 s.
    void writeRun(const std::filesystem::path& folder) const;
};

/// Procedural country, 200 m square, as `folder/country.cairn`.
Site buildSmallSite(const std::filesystem::path& folder);

}  // namespace cairn::test
