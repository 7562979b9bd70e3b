#pragma once

#include "engine/cues/appearance/features.hpp"

namespace cairn {

/// Bin 0 stands for no data. With it a row of a table fills one 16-byte shuffle.
inline constexpr std::size_t kBins = 16;

struct Binning {
    std::vector<float> edges;  // ascending; at most kBins - 2

    /// Bins that hold about equal shares of the finite values, but are narrower in the tails, where landmarks are.
    static Binning of(std::vector<float> values);
    std::uint8_t binOf(float value) const;
};

/// How often each bin of a sensor feature was seen over each bin of a prior feature.
struct Histogram {
    using Table = std::array<std::array<double, kBins>, kBins>;  // [sensor][prior]

    Feature sensor = Feature::Height;
    Feature prior = Feature::Height;
    Binning sensorBins;
    Binning priorBins;
    Table counts{};

    /// P(sensor | prior), mixed with a uniform; rows and columns of bins that do not exist are 0.
    Table probabilities() const;
    /// The log of that over P(sensor), and 0 where either has no data.
    Table logRatios() const;
};

struct AppearanceModel {
    static constexpr std::size_t kMostPairs = 4;
    static constexpr std::size_t kCellsScored = 256;

    std::vector<Histogram> pairs;
    double temper = 0.02;  // of the sum over the pairs and over kCellsScored cells of one patch

    std::string serialise() const;
    static AppearanceModel parse(const std::string& json, const std::string& source);

    /// One band that holds, for each cell of priorFeatures(), its bin for each pair in four bits.
    Raster codesOf(const Raster& priorFeatures) const;
};

}  // namespace cairn
