#pragma once

#include "engine/calibration/jackknife.hpp"
#include "engine/calibration/stretch.hpp"

namespace cairn {

/// The corrections that make dead reckoning follow a reference track. An infinite sigma marks one that the drive did
/// not reveal, or that does not apply.
struct TrackFit {
    Measured speedScale;  // these three are factors on the present calibration
    Measured gyroScale;
    Measured turningTrack;  // only with no gyro
    Measured gyroBias;      // of the yaw rate, on top of the present one
    Measured icrAhead;      // to add to the present one
    Measured referenceDelay;
    /// The IMU's yaw less the reference frame's, with the scatter of that over the drive as its sigma.
    Measured compassOffset;
    /// The reference turns the other way from wheels and gyro alike.
    bool mirrored = false;
};

/// Fits pieces of the drives rigidly to the reference, and minimises what is left. `gyroBiasSigma` says how well the
/// present bias is known. Empty when the reference and the driving hardly overlap.
std::optional<TrackFit> fitToReference(const std::vector<DriveStretch>& stretches, const WheelGeometry& wheels,
                                       double gyroBiasSigma, const Progress& progress);

}  // namespace cairn
