#pragma once

#include "engine/geo/pose.hpp"
#include "engine/motion/kalman.hpp"

namespace cairn {

/// The 15-state kinematic filter of Wagner et al.: pose in the local frame; twist and acceleration in the body's.
class LocalEkf : public Gaussian<15> {
public:
    enum Index { kPosition = 0, kRoll = 3, kPitch = 4, kYaw = 5, kVelocity = 6, kRate = 9, kAcceleration = 12 };

    static constexpr double kGravity = 9.80665;

    LocalEkf();

    static Vector propagated(const Vector& state, double seconds);
    static Matrix transition(const Vector& state, double seconds);
    /// What an accelerometer at the body origin reads, and its derivative by the state.
    static Vec3 specificForce(const Vector& state, double gravity);
    static Eigen::Matrix<double, 3, 15> specificForceJacobian(const Vector& state, double gravity);

    void predict(double seconds);
    void measure(int index, double value, double variance) { update(index, value - mean[index], variance); }
    void measureAngle(int index, double value, double variance) {
        update(index, wrapAngle(value - mean[index]), variance);
    }
    /// Unless `levels`, the reading is not allowed to correct roll and pitch.
    void measureSpecificForce(const Vec3& force, double gravity, double variance, bool levels);

    Pose3 pose() const { return poseFromXyzRpy(mean.segment<3>(kPosition), mean.segment<3>(kRoll)); }
};

}  // namespace cairn
