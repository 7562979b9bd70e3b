#include "engine/link/geo_pose.hpp"

#include "engine/geo/datum.hpp"

namespace cairn {

GeoPose geoPoseOf(const LiveEstimate& live, const Crs& crs) {
    constexpr Time kYear2001 = 978'307'200 * kSecond;
    GeoPose pose;
    pose.utc = live.time > kYear2001 ? live.time : systemTime();
    const Pose3 T_map_body = live.T_map_body();
    if (live.status == Status::Lost || !T_map_body.matrix().allFinite() || !live.covariance.allFinite()) return pose;
    const Pose2 onMap = planar(T_map_body);
    const std::optional<LatLon> place = crs.toLatLon(onMap.position());
    if (!place) return pose;

    const double convergence = crs.gridYawOfTrueEast(onMap.position());
    const Mat3 R_true_grid = rotationFromRpy({0.0, 0.0, -convergence});
    pose.status = live.status;
    pose.place = *place;
    pose.height = T_map_body.translation().z();
    pose.geoidSeparation = live.geoidSeparation;
    pose.velocity = R_true_grid * T_map_body.linear() * live.local.velocity;
    pose.heading = headingFromYaw(onMap.yaw - convergence);
    pose.covariance = (R_true_grid * live.covariance * R_true_grid.transpose()).topLeftCorner<2, 2>();
    pose.covariance += datumVariance(crs) * Mat2::Identity();
    pose.heightSigma = std::sqrt(live.heightVariance);
    return pose;
}

Time systemTime() {
    return std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
}

}  // namespace cairn
