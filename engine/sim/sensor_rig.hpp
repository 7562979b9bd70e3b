#pragma once

#include "engine/sim/motion.hpp"

namespace cairn {

/// How the simulated sensors differ from what vehicle.yaml says of them.
struct RigFaults {
    double radiusRatio = 0.985;  // the tyres are a little soft
    double effectiveTrack = 1.75;
    double firmSlip = 0.01;
    double softSlip = 0.09;
    double slipPerGrade = 0.15;
    Vec3 gyroBias{0.0012, -0.0009, 0.0015};
    double gyroScale = 1.004;
    double gyroSigma = 0.002;
    double accelerationSigma = 0.03;
    Vec3 imuMisalignment{radians(0.2), radians(-0.25), 0.0};
    double compassBias = radians(2.5);
    double gnssSigma = 0.25;
    double spoofingDrag = 0.6;  // m/s
};

Vehicle simulatedVehicle(bool lidar, bool gnss);

/// What the vehicle's sensors report of a motion: IMU at 100 Hz, wheels at 25 Hz, GNSS and lidar at 5 Hz.
std::unique_ptr<MeasurementSource> senseMotion(const World& world, std::shared_ptr<const Motion> motion,
                                               const Vehicle& vehicle, const DriveOptions& options);

}  // namespace cairn
