#pragma once

#include <string>
#include <string_view>

#include "engine/io/ros/ros_messages.hpp"
#include "engine/link/geo_pose.hpp"
#include "engine/localizer/settings.hpp"

// Cairn's results as standard ROS 2 messages, for DDS and for viewers on the monitor link.
namespace cairn {

struct RosTopic {
    std::string_view name;
    std::string_view type;
};

inline constexpr RosTopic kLocalOdometry{"/cairn/odometry/local", kOdometryType};
inline constexpr RosTopic kGlobalOdometry{"/cairn/odometry/global", kOdometryType};
inline constexpr RosTopic kTransforms{"/tf", kTfType};
inline constexpr RosTopic kNavSat{"/cairn/navsat", kNavSatFixType};
inline constexpr RosTopic kParticlePoses{"/cairn/particle_poses", "geometry_msgs/msg/PoseArray"};
inline constexpr RosTopic kDiagnostics{"/diagnostics", "diagnostic_msgs/msg/DiagnosticArray"};
inline constexpr RosTopic kStaticTransforms{"/tf_static", kTfType};
inline constexpr RosTopic kInitialPose{"/initialpose", kPoseWithCovarianceType};

/// The frames of REP 105. `map` is the site's CRS.
struct FrameNames {
    std::string map = "map";
    std::string odom = "odom";
    std::string base = "base_link";
    Vec2 nearOrigin = Vec2::Zero();

    /// `map`, shifted to `nearOrigin`: viewers draw in single precision.
    std::string nearMap() const { return map + "_near"; }
};

Bytes encodeLocalOdometry(const LiveEstimate& live, const FrameNames& frames);
Bytes encodeGlobalOdometry(const LiveEstimate& live, const FrameNames& frames);
/// odom to base, and map to odom unless the vehicle is lost.
Bytes encodeFrames(const LiveEstimate& live, const FrameNames& frames);
Bytes encodeNavSat(const LiveEstimate& live, const Crs& crs, const FrameNames& frames);
Bytes encodeParticlePoses(const ParticleCloud& cloud, double height, const FrameNames& frames);
Bytes encodeDiagnostics(const Health& health, Status status, const std::string& reason, const std::string& vehicle);

/// RViz's "2D Pose Estimate". Throws an Error for one that cannot be used.
PoseClaim decodeInitialPose(const RawMessage& message, const FrameNames& frames);

}  // namespace cairn
