#include "engine/cues/sharpened_likelihood.hpp"

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr float kFalseMatch = 0.05F;
constexpr float kReach = 8.0F;  // poses farther off belong to other hypotheses

class SharpenedLikelihood : public Likelihood {
public:
    SharpenedLikelihood(std::shared_ptr<const Likelihood> broad, const Pose2& pose, const Mat3& information,
                        const Belief& belief)
        : broad_(std::move(broad)), pose_(pose), information_(information.cast<float>()) {
        const Vec3 apart(belief.T_map_body.x - pose.x, belief.T_map_body.y - pose.y,
                         wrapAngle(belief.T_map_body.yaw - pose.yaw));
        const Mat3 widening = Mat3::Identity() + information * belief.covariance;
        const double peak =
            std::exp(-apart.dot(widening.inverse() * information * apart) / 2.0) / std::sqrt(widening.determinant());
        mean_ = static_cast<float>(peak) + kFalseMatch;
    }

    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        broad_->score(poses, logRatio);
        const Eigen::Vector2f centre = (pose_.position() - poses.origin).cast<float>();
        const auto cosine = static_cast<float>(std::cos(pose_.yaw));
        const auto sine = static_cast<float>(std::sin(pose_.yaw));
        for (std::size_t i = 0; i < poses.size(); ++i) {
            const Eigen::Vector3f apart(poses.x[i] - centre.x(), poses.y[i] - centre.y(),
                                        poses.sinYaw[i] * cosine - poses.cosYaw[i] * sine);
            if (apart.head<2>().squaredNorm() > square(kReach)) continue;
            logRatio[i] += std::log((std::exp(-apart.dot(information_ * apart) / 2.0F) + kFalseMatch) / mean_);
        }
    }

    void screen(const PoseBatch& poses, std::span<float> logRatio) const override { broad_->screen(poses, logRatio); }

private:
    std::shared_ptr<const Likelihood> broad_;
    Pose2 pose_;
    Eigen::Matrix3f information_;
    float mean_;
};

}  // namespace

std::shared_ptr<const Likelihood> sharpened(std::shared_ptr<const Likelihood> broad, const Pose2& pose,
                                            const Mat3& information, const Belief& belief) {
    return std::make_shared<SharpenedLikelihood>(std::move(broad), pose, information, belief);
}

}  // namespace cairn
