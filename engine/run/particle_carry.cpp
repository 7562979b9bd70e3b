#include "engine/run/particle_carry.hpp"

namespace cairn {

std::vector<Pose2> carryParticles(const ParticleCloud& cloud, std::span<const Estimate> recent) {
    const auto after = std::ranges::upper_bound(recent, cloud.time, {}, &Estimate::time);
    if (after == recent.begin() || after == recent.end()) return cloud.poses;
    const Estimate& before = *std::prev(after);
    const double share = toSeconds(cloud.time - before.time) / toSeconds(after->time - before.time);
    const Pose2 T_local_then = planar(interpolate(before.local.T_local_body, after->local.T_local_body, share));
    const Pose2 T_then_now = T_local_then.inverse() * planar(recent.back().local.T_local_body);

    std::vector<Pose2> poses = cloud.poses;
    for (Pose2& pose : poses) pose = pose * T_then_now;
    return poses;
}

}  // namespace cairn
