#pragma once

#include <memory>
#include <vector>

#include "engine/geo/pose.hpp"

// What the vehicle has felt and seen, in its level frame: the body's origin and yaw, with z straight up.
namespace cairn {

struct AttitudeSample {
    Pose2 T_level_body;  // where the vehicle then stood
    double roll = 0.0;
    double pitch = 0.0;
    double speed = 0.0;
    Vec2 acceleration = Vec2::Zero();  // ahead and left; a sprung body leans with it
    double steering = 0.0;
};

/// One cell of the view from above. What the sensors did not supply is NaN.
struct PatchCell {
    float x = 0.0F;  // the mean place of its points
    float y = 0.0F;
    float low = 0.0F;  // its lowest and highest point
    float high = 0.0F;
    float height = 0.0F;  // of its highest point above the ground nearby
    float red = 0.0F;
    float green = 0.0F;
    float blue = 0.0F;
    float nir = 0.0F;
    float intensity = 0.0F;
    float weight = 0.0F;  // the number of its points
};

struct Patch {
    static constexpr double kCell = 1.0;
    static constexpr double kReach = 30.0;

    std::vector<PatchCell> cells;        // those seen over the last stretch of travel
    std::vector<Eigen::Vector3f> cloud;  // the newest scans, de-skewed and thinned
};

struct Observation {
    static constexpr double kSpacing = 1.0;       // metres of travel between observations
    static constexpr double kPatchSpacing = 5.0;  // and between those that carry a patch

    Time time = 0;
    double travelled = 0.0;  // since the start
    Pose3 T_local_body = Pose3::Identity();
    std::vector<AttitudeSample> trail;  // the present sample first, then those of the last observations
    std::shared_ptr<const Patch> patch;
};

/// An observation made where the vehicle's place was known, to learn from.
struct SurveySample {
    Observation observation;
    Pose2 T_map_body;
    double sigma = 0.0;  // of that position
};

}  // namespace cairn
