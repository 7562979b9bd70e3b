#include "engine/motion/wheels/kinematics.hpp"

#include <algorithm>
#include <cmath>

namespace cairn {
namespace {

bool skids(Drive drive) {
    return drive == Drive::SkidSteer || drive == Drive::Tracked;
}

/// The slip ratios of Reinstein, Kubelka and Zimmermann (2013), solved for slip speeds: each side slips in proportion
/// to the root of its own speed. Unlike the ratios, these stay finite when one side stands still.
double speedLessSlip(double left, double right, double missingDifference) {
    const double leftRoot = std::sqrt(std::abs(left));
    const double rightRoot = std::sqrt(std::abs(right));
    if (leftRoot + rightRoot == 0.0) return 0.0;
    const double slipPerRoot = missingDifference / (leftRoot + rightRoot);
    const double leftSlip = std::clamp(-slipPerRoot * leftRoot, -std::abs(left), std::abs(left));
    const double rightSlip = std::clamp(slipPerRoot * rightRoot, -std::abs(right), std::abs(right));
    return (left - leftSlip + right - rightSlip) / 2.0;
}

}  // namespace

double turningTrack(const WheelGeometry& wheels) {
    // Wheeled skid-steer robots measure 1.7 to 1.9 on firm ground and a tracked one 1.1; these lean towards 1.
    const double widening = wheels.drive == Drive::SkidSteer ? 1.5 : wheels.drive == Drive::Tracked ? 1.2 : 1.0;
    return wheels.effectiveTrack.value_or(widening * wheels.track);
}

double wheelYawVariance(double turned, double metres) {
    return 0.2 * 0.2 * turned + 0.03 * 0.03 * metres;
}

BodyTwist twistFromWheels(const WheelGeometry& wheels, const WheelSample& sample, std::optional<double> gyroYawRate) {
    const double track = turningTrack(wheels);
    const double difference = sample.right - sample.left;
    const bool steered = wheels.drive == Drive::Ackermann && sample.steering && wheels.base > 0.0;

    BodyTwist twist;
    twist.ahead = wheels.speedScale * (sample.left + sample.right) / 2.0;
    if (gyroYawRate) {
        twist.yawRate = *gyroYawRate;
    } else if (steered) {
        twist.yawRate = twist.ahead * std::tan(*sample.steering) / wheels.base;
    } else if (track > 0.0) {
        twist.yawRate = difference / track;
    }
    if (gyroYawRate && skids(wheels.drive) && wheels.effectiveTrack) {
        twist.ahead = wheels.speedScale * speedLessSlip(sample.left, sample.right, difference - *gyroYawRate * track);
    }

    // A steered vehicle turns about its rear axle, half a wheelbase behind the body origin.
    const bool aboutRearAxle = wheels.drive == Drive::Ackermann && wheels.icrAhead == 0.0;
    twist.left = -twist.yawRate * (aboutRearAxle ? -wheels.base / 2.0 : wheels.icrAhead);
    return twist;
}

}  // namespace cairn
