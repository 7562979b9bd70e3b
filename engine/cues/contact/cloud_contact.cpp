#include "engine/cues/contact/cloud_contact.hpp"

#include "engine/base/statistics.hpp"
#include "engine/site/cloud/voxel_prior.hpp"

namespace cairn {
namespace {

constexpr double kTile = 2.0 * ContactCloudWindow::kReach;
constexpr std::size_t kTilesKept = 4;  // those that meet at a corner

ContactCloud groundPointsWithin(const Site& site, const Bounds& window) {
    const VoxelPrior prior = VoxelPrior::readStored(site, window);
    std::vector<Eigen::Vector3f> ground;
    for (const Voxel& voxel : prior.voxels)
        if (voxel.kind == VoxelKind::Ground) ground.push_back(voxel.position);
    return {prior.origin, ground, prior.spacing};
}

class CloudContactLikelihood : public Likelihood {
public:
    CloudContactLikelihood(std::shared_ptr<const ContactCloud> cloud, CloudContactModel bound,
                           std::shared_ptr<const Likelihood> onRaster)
        : cloud_(std::move(cloud)), bound_(std::move(bound)), onRaster_(std::move(onRaster)) {}

    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        onRaster_->score(poses, logRatio);
        const ContactModel& model = bound_.model;
        const Eigen::Rotation2Dd turn(bound_.before.T_level_body.yaw - bound_.now.T_level_body.yaw);
        for (std::size_t i = 0; i < poses.size(); ++i) {
            const std::optional<Stance> now = stanceOnCloud(*cloud_, bound_.wheels, poses.pose(i), bound_.now);
            const std::optional<Stance> before =
                now ? stanceOnCloud(*cloud_, bound_.wheels, poses.pose(i), bound_.before) : now;
            if (!before) continue;
            logRatio[i] = static_cast<float>(bound_.tempering) *
                          model.logRatio(model.predicted(gradeOf(now->roll, now->pitch),
                                                         turn * gradeOf(before->roll, before->pitch)));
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
    if (info && info->voxel <= wheels.radius / 2.0 && info->groundDensity * square(info->voxel) >= 0.5)
        tiles_ = std::make_shared<Tiles>(kTilesKept);
}

std::shared_ptr<const ContactCloud> ContactCloudWindow::around(const Vec2& place) {
    if (!tiles_ || !place.allFinite()) return nullptr;
    const Vec2 centre = kTile * (place / kTile).array().round();
    const auto tile = tiles_->findOrMake({centre.x(), centre.y()}, [&] {
        return groundPointsWithin(site_, Bounds::around(centre, kTile / 2.0 + kReach));
    });
    return tile->empty() ? nullptr : tile;
}

std::optional<Stance> stanceOnCloud(const ContactCloud& cloud, const WheelGeometry& wheels, const Pose2& T_map_level,
                                    const AttitudeSample& sample) {
    return fastSve(cloud, wheels, T_map_level * sample.T_level_body, steeringFor(wheels, sample.steering));
}

std::shared_ptr<const Likelihood> cloudContactLikelihood(std::shared_ptr<const ContactCloud> cloud,
                                                         CloudContactModel model,
                                                         std::shared_ptr<const Likelihood> onRaster) {
    return std::make_shared<CloudContactLikelihood>(std::move(cloud), std::move(model), std::move(onRaster));
}

}  // namespace cairn
