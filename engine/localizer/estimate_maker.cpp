#include "engine/localizer/estimate_maker.hpp"

#include "engine/base/statistics.hpp"
#include "engine/localizer/wording.hpp"

namespace cairn {

EstimateMaker::EstimateMaker(const std::optional<Site>& site)
    : ground_(site ? site->layer(kGroundLayer) : nullptr), bounds_(site ? site->bounds() : Bounds{}) {}

std::optional<double> EstimateMaker::groundHeight(const Vec2& place) const {
    if (!ground_ || !bounds_.contains(place)) return std::nullopt;
    const float height = ground_->read(Bounds::around(place, 1.5 * ground_->info().grid.cell)).bilinear(place);
    return std::isnan(height) ? std::nullopt : std::optional<double>(height);
}

Estimate EstimateMaker::make(const Verdict& verdict, const LocalEstimate& local, std::optional<double> compassYaw) {
    const auto [pose, covariance] = verdict.gaussian();
    const Vec3 rpy = rpyFromRotation(local.T_local_body.linear());
    if (const std::optional<double> height = groundHeight(pose.position())) {
        heightOfLocal_ = *height - local.T_local_body.translation().z();
        heightKnownAfter_ = local.travelled;
    }
    if (!firstYawOfLocal_ && verdict.status != Status::Lost && covariance(2, 2) < square(0.3))
        firstYawOfLocal_ = pose.yaw - rpy.z();

    Estimate estimate;
    estimate.time = local.time;
    estimate.T_map_body = poseFromXyzRpy({pose.x, pose.y, heightOfLocal_ + local.T_local_body.translation().z()},
                                         {rpy.x(), rpy.y(), pose.yaw});
    estimate.covariance = covariance;
    estimate.budget = verdict.budget.sigmas();
    estimate.heightVariance = square(0.2) + square(0.05 * verdict.gaussian().radius95()) +
                              square(0.02 * (local.travelled - heightKnownAfter_));
    estimate.status = verdict.status;
    estimate.reason = reasonOf(verdict);
    estimate.protectionRadius = verdict.gaussian().protectionRadius();
    estimate.local = local;
    estimate.yawBias =
        wrapAngle(pose.yaw - compassYaw.value_or(firstYawOfLocal_ ? rpy.z() + *firstYawOfLocal_ : pose.yaw));
    return estimate;
}

}  // namespace cairn
