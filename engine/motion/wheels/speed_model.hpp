#pragma once

#include <span>
#include <string>
#include <vector>

namespace cairn {

/// A linear regression from features of the motion to the factor between the wheels' speed and the true one.
struct SpeedModel {
    struct Term {
        std::size_t feature = 0;  // index into motionFeatureNames()
        double mean = 0.0;
        double deviation = 1.0;
        double weight = 0.0;  // of the standardised feature
    };

    double windowSeconds = 1.1;
    std::size_t windowSamples = 98;
    double speedScale = 1.0;  // the vehicle's, when the model was trained
    double constant = 1.0;    // the factor at the features' means, and whenever they cannot be computed
    double lowest = 0.2;
    double highest = 2.0;
    std::vector<Term> terms;

    /// Throws an Error for a damaged model, or one from a newer version.
    static SpeedModel fromJson(const std::string& text);
    std::string toJson() const;

    std::vector<std::size_t> features() const;
    /// `values` are those of features().
    double factor(std::span<const double> values) const;
};

}  // namespace cairn
