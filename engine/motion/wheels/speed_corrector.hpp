#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/motion/wheels/motion_features.hpp"
#include "engine/motion/wheels/speed_model.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// The terrain-adaptive correction of Reinstein, Kubelka and Zimmermann (2013): it reads the ground from the IMU's
/// vibration, and says by how much to multiply the speed of twistFromWheels().
class SpeedCorrector {
public:
    /// An empty model corrects nothing. Throws an Error for a damaged one.
    explicit SpeedCorrector(const std::string& modelJson);
    /// With the vehicle's model, allowing for a speed scale that has been calibrated anew since it was trained.
    explicit SpeedCorrector(const Vehicle& vehicle);

    /// Samples of the vehicle's first IMU only, calibrated and on the body's axes, with gravity left in.
    void addImu(Time time, const Vec3& bodyRate, const Vec3& bodyAcceleration);
    /// Call it with every wheel sample.
    double factor(const WheelSample& sample);

private:
    SpeedModel model_;
    std::vector<std::size_t> features_;
    MotionWindow window_;
    double rescale_ = 1.0;
    double factor_ = 1.0;
    std::optional<Time> computedAt_;
};

}  // namespace cairn
