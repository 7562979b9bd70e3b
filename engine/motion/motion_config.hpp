#pragma once

namespace cairn {

/// How wrong a vehicle's dead reckoning may be. localizer/config.cpp gives each field's unit and meaning.
struct MotionConfig {
    double alongNoise = 0.075;
    double acrossNoise = 0.05;
    double turningShift = 0.05;
    double scaleSigma = 0.05;
    double scaleWalk = 0.0015;
    double climbSlip = 0.15;
    double climbSlipSigma = 0.2;
    double yawWalk = 7e-4;
    double yawPerTurn = 0.006;
    double driftSigma = 1.5e-3;
    double driftWalk = 1.8e-5;
};

}  // namespace cairn
