#pragma once

namespace cairn {

/// Public maps are commonly this many metres off.
constexpr double kUnregisteredSigma = 2.5;

/// How far a layer of the site may lie from where it should: a bias that its cues ask the filters to estimate.
struct LayerShift {
    double sigma = 1.0;
    double walk = 0.04;  // its change after one metre of travel
};

}  // namespace cairn
