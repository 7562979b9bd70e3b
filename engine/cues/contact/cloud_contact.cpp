#include "engine/cues/contact/cloud_contact.hpp"

#include "engine/base/statistics.hpp"
#include "engine/site/cloud/voxel_prior.hpp"

namespace cairn {
namespace {

class CloudContactLikelihood : public Likelihood {
public:
    CloudContactLikelihood(std::shared_ptr<const ContactCloud> cloud, CloudContactModel bound,
                           std::shared_ptr<const Likelihood> onRaster)
        : cloud_(std::move(cloud)), bound_(std::move(bound)), onRaster_(std::move(onRaster)) {}

    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        onRaster_->score(poses, logRatio);
        const ContactModel& model = bound_.model;
        const double freedom = ContactModel::kDegreesOfFreedom;
        const Mat2 memory =
            bound_.residualMemory * Eigen::Rotation2Dd(bound_.before.T_level_body.yaw).toRotationMatrix();
        for (std::size_t i = 0; i < poses.size(); ++i) {
            const std::optional<Stance> now = stanceOnCloud(*cloud_, bound_.wheels, poses.pose(i), bound_.now);
            const std::optional<Stance> before =
                now ? stanceOnCloud(*cloud_, bound_.wheels, poses.pose(i), bound_.before) : now;
            if (!before) continue;
            const Vec2 innovation = model.measured.cast<double>() - gradeOf(now->roll, now->pitch) +
                                    memory * gradeOf(before->roll, before->pitch);
            const double misfit = std::log1p(innovation.squaredNorm() / (freedom * model.variance));
            logRatio[i] =
                static_cast<float>(bound_.tempering * (model.logRatioAtZero - (freedom / 2.0 + 1.0) * misfit));
        }
    }

    void screen(const PoseBatch& poses, std::span<float> logRatio) const override {
        onRaster_->screen(poses, logRatio);
    }

private:
    std::shared_ptr<const ContactCloud> cloud_;
    CloudContactModel bound_;
    std::shared_ptr<const Likelihood> onRaster_;
};

}  // namespace

ContactCloudWindow::ContactCloudWindow(Site site, const WheelGeometry& wheels) : site_(std::move(site)) {
    const std::optional<StoredCloudInfo> info = storedCloudInfo(site_);
    denseEnough_ = info && info->voxel <= wheels.radius / 2.0 && info->groundDensity * square(info->voxel) >= 0.5;
}

std::shared_ptr<const ContactCloud> ContactCloudWindow::around(const Vec2& place) {
    if (!denseEnough_ || served_.contains(place)) return cloud_;
    served_ = Bounds::around(place, kReach);
    const VoxelPrior prior = VoxelPrior::readStored(site_, served_.grown(kReach));
    std::vector<Eigen::Vector3f> ground;
    for (const Voxel& voxel : prior.voxels)
        if (voxel.kind == VoxelKind::Ground) ground.push_back(voxel.position);
    cloud_ = ground.empty() ? nullptr : std::make_shared<ContactCloud>(prior.origin, ground, prior.spacing);
    return cloud_;
}

std::optional<Stance> stanceOnCloud(const ContactCloud& cloud, const WheelGeometry& wheels, const Pose2& T_map_level,
                                    const AttitudeSample& sample) {
    const Steering steering = sample.steering == 0.0 ? Steering{} : ackermannSteering(wheels, sample.steering);
    return fastSve(cloud, wheels, T_map_level * sample.T_level_body, steering);
}

std::shared_ptr<const Likelihood> cloudContactLikelihood(std::shared_ptr<const ContactCloud> cloud,
                                                         CloudContactModel model,
                                                         std::shared_ptr<const Likelihood> onRaster) {
    return std::make_shared<CloudContactLikelihood>(std::move(cloud), std::move(model), std::move(onRaster));
}

}  // namespace cairn
