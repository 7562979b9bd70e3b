#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>

#include "engine/cues/survey.hpp"
#include "engine/site/layer.hpp"

// The search for the shift at which a layer best explains a survey. A cue says how well any one shift fits.
namespace cairn {

struct RegistrationReport {
    std::string layer;
    Vec2 offsetBefore = Vec2::Zero();  // the layer's stored offset, east and north
    Vec2 offsetAfter = Vec2::Zero();
    Vec2 measured = Vec2::Zero();  // the shift that fits the drives best
    double sigma = 0.0;            // of that shift, GNSS's own error included
    bool applied = false;
    std::string verdict;     // in words
    double fitBefore = 0.0;  // nats per observation that the layer explains, where it lay and shifted
    double fitAfter = 0.0;
    std::vector<double> bounds;  // the search radius of each round
};

struct MeasuredOffset {
    RegistrationReport report;
    /// For LayerInfo::registrationSigma; empty when the drives did not reveal where the layer lies.
    std::optional<double> layerSigma;
    std::vector<std::string> movesAlong;  // layers besides the report's
};

inline constexpr std::size_t kSurveyStretches = 8;
/// Metres beyond `maxOffset` at which measureOffset() may try a shift.
inline constexpr double kFineShiftReach = 2.5;

/// The share of the mean fit that each stretch of the survey gives, with the layer shifted.
using StretchFits = std::array<double, kSurveyStretches>;
using FitOfShift = std::function<StretchFits(const Vec2& shift)>;

double totalFit(const StretchFits& fits);

/// Of the shifts `step` apart on a disc.
Vec2 bestShift(const FitOfShift& fitOf, const Vec2& centre, double radius, double step);

/// Finds the best shift, and how far halves of the survey bear it out. `layerSigma` stays empty if they do not.
MeasuredOffset measureOffset(const LayerInfo& layer, const FitOfShift& fitOf, double maxOffset, double step,
                             const Survey& survey);

/// Says in the report that the layer is to move by the measured shift.
void applyOffset(RegistrationReport& report);

}  // namespace cairn
