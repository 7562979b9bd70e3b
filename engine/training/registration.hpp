#pragma once

#include "engine/training/survey.hpp"

// Both measure and change nothing. The report says whether the shift should be applied; nothing is returned where the
// site or the survey lacks what is needed.
namespace cairn {

struct MeasuredOffset {
    RegistrationReport report;
    /// For LayerInfo::registrationSigma; empty when the drives did not reveal where the layer lies.
    std::optional<double> layerSigma;
};

/// Hard EM: histograms are counted as if the image might lie anywhere within a bound, the shift that fits them best
/// is taken, and the bound is halved.
std::optional<MeasuredOffset> registerImage(const Site& site, const Survey& survey, double maxOffset,
                                            const Progress& progress);

/// The shift at which the ground's slopes best explain the vehicle's attitude.
std::optional<MeasuredOffset> registerGround(const Site& site, const Vehicle& vehicle, const Survey& survey,
                                             double maxOffset, const Progress& progress);

}  // namespace cairn
