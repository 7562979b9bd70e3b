#include "engine/cues/contact/contact_cue.hpp"

#include "engine/base/statistics.hpp"
#include "engine/cues/common_traits.hpp"
#include "engine/cues/contact/cloud_contact.hpp"
#include "engine/cues/contact/contact_kernel.hpp"
#include "engine/cues/contact/wheel_fit.hpp"

namespace cairn {
namespace {

constexpr double kResidualMemory = 0.65;  // how much of a misfit is still there a metre on
constexpr double kFreedom = ContactModel::kDegreesOfFreedom;
constexpr double kWorstOverNoMap = 1.5;
constexpr double kLeastSigma = radians(0.35);
constexpr double kTempering = 0.6;  // for the correlation that one step of memory leaves

/// A running estimate of the scale of a two-dimensional Student's t.
class Spread {
public:
    Spread(double sigma, double samples) : variance_(square(sigma)), rate_(1.0 / samples) {}

    double variance() const { return std::max(variance_, square(kLeastSigma)); }
    double logDensity(const Vec2& value) const {
        return -std::log(variance()) -
               (kFreedom / 2.0 + 1.0) * std::log1p(value.squaredNorm() / (kFreedom * variance()));
    }
    void limit(double variance) { variance_ = std::min(variance_, variance); }
    void learn(const Vec2& value) {
        const double weight = (kFreedom + 2.0) / (kFreedom + value.squaredNorm() / variance());
        variance_ += rate_ * (weight * value.squaredNorm() / 2.0 - variance_);
    }

private:
    double variance_;
    double rate_;
};

class ContactLikelihood : public Likelihood {
public:
    ContactLikelihood(const Layer& ground, const ContactModel& model) : ground_(ground), model_(model) {
        for (const Eigen::Vector2f& contact : model.contacts) reach_ = std::max<double>(reach_, contact.norm());
    }

    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        const Raster window = ground_.read(poses.bounds.grown(reach_ + 2.0 * ground_.info().grid.cell));
        scoreContact(model_, MapWindow(window, 0, poses.origin), poses, logRatio);
        for (float& value : logRatio) value *= static_cast<float>(kTempering);
    }

private:
    const Layer& ground_;
    ContactModel model_;
    double reach_ = 0.0;
};

class ContactCue : public Cue {
public:
    ContactCue(const Site& site, const WheelGeometry& wheels)
        : ground_(site.layer(kGroundLayer)), wheels_(wheels), cloudWindow_(site, wheels) {}

    CueTraits traits() const override { return attitudeTraits(kGroundLayer, ground_->info().grid.cell); }

    Reading observe(const Observation& observation, const Belief& belief) override {
        if (observation.trail.size() < 2) return {};
        const AttitudeSample& before = observation.trail[1];
        const Mat2 turn = Eigen::Rotation2Dd(before.T_level_body.yaw).toRotationMatrix();
        const Vec2 grade = gradeOf(observation.trail[0].roll, observation.trail[0].pitch) - mountGrade_;
        const Vec2 gradeBefore = turn * (gradeOf(before.roll, before.pitch) - mountGrade_);

        // With no map, the best guess of the grade is a share of the last one.
        const Vec2 surprise = grade - std::clamp(lagProduct_ / lagSquare_, 0.0, 1.0) * gradeBefore;
        // At the right place a map is hardly worse than none, so smooth ground narrows what it may leave unexplained.
        misfit_.limit(kWorstOverNoMap * terrain_.variance());
        ContactModel model = bind(before.T_level_body, grade - kResidualMemory * gradeBefore);
        model.logRatioAtZero = static_cast<float>(misfit_.logDensity(Vec2::Zero()) - terrain_.logDensity(surprise));

        terrain_.learn(surprise);
        lagProduct_ += 0.02 * (grade.dot(gradeBefore) - lagProduct_);
        lagSquare_ += 0.02 * (gradeBefore.squaredNorm() + square(kLeastSigma) - lagSquare_);
        const bool near = ellipse95(belief.covariance.topLeftCorner<2, 2>()).major < ContactCloudWindow::kReach;
        cloud_ = near ? cloudWindow_.around(belief.T_map_body.position()) : nullptr;
        learnMisfit(belief, grade, gradeBefore, observation.trail);
        const auto onRaster = std::make_shared<ContactLikelihood>(*ground_, model);
        if (!cloud_) return {onRaster, std::nullopt};
        return {cloudContactLikelihood(
                    cloud_, {model, wheels_, observation.trail[0], before, kResidualMemory, kTempering}, onRaster),
                std::nullopt};
    }

private:
    ContactModel bind(const Pose2& T_level_before, const Vec2& measured) const {
        ContactModel model;
        const std::array<Vec2, 4> contacts = contactPoints(wheels_);
        const Eigen::Rotation2Dd turn(T_level_before.yaw);
        for (std::size_t i = 0; i < contacts.size(); ++i) {
            const Vec2 gain = (4.0 * contacts[i]).cwiseInverse();
            model.contacts[i] = contacts[i].cast<float>();
            model.gains[i] = gain.cast<float>();
            model.contacts[i + 4] = (T_level_before * contacts[i]).cast<float>();
            model.gains[i + 4] = (-kResidualMemory * (turn * gain)).cast<float>();
        }
        model.measured = measured.cast<float>();
        model.variance = static_cast<float>(misfit_.variance());
        return model;
    }

    /// How rough the ground is beyond what the map holds, and how the IMU is tilted on its mount.
    void learnMisfit(const Belief& belief, const Vec2& grade, const Vec2& gradeBefore,
                     std::span<const AttitudeSample> trail) {
        const Pose2& T_level_before = trail[1].T_level_body;
        const double cell = ground_->info().grid.cell;
        if (ellipse95(belief.covariance.topLeftCorner<2, 2>()).major > 4.0 + cell) return;
        const double reach = T_level_before.position().norm() + wheels_.base + wheels_.track + 2.0 * cell;
        const Raster window = ground_->read(Bounds::around(belief.T_map_body.position(), reach));
        Stance now = fitWheels(window, wheels_, belief.T_map_body);
        Stance before = fitWheels(window, wheels_, belief.T_map_body * T_level_before);
        if (cloud_) {
            now = stanceOnCloud(*cloud_, wheels_, belief.T_map_body, trail[0]).value_or(now);
            before = stanceOnCloud(*cloud_, wheels_, belief.T_map_body, trail[1]).value_or(before);
        }
        const Vec2 residual = grade - gradeOf(now.roll, now.pitch);
        const Vec2 residualBefore =
            gradeBefore - Eigen::Rotation2Dd(T_level_before.yaw) * gradeOf(before.roll, before.pitch);
        if (!(residual + residualBefore).allFinite()) return;

        misfit_.learn(residual - kResidualMemory * residualBefore);
        if (!belief.confirmed) return;
        mountSamples_ = std::min(mountSamples_ + 1.0, 300.0);
        mountGrade_ += residual.cwiseMax(-0.05).cwiseMin(0.05) / mountSamples_;
    }

    std::shared_ptr<const Layer> ground_;
    WheelGeometry wheels_;
    ContactCloudWindow cloudWindow_;
    std::shared_ptr<const ContactCloud> cloud_;
    Spread misfit_{radians(1.0), 40.0};
    Spread terrain_{radians(1.2), 8.0};
    double lagProduct_ = 0.9 * square(0.03);
    double lagSquare_ = square(0.03);
    Vec2 mountGrade_ = Vec2::Zero();
    double mountSamples_ = 20.0;
};

}  // namespace

CueOffer makeContactCue(const Site& site, const Vehicle& vehicle) {
    if (!site.layer(kGroundLayer)) return {nullptr, "the site has no elevation"};
    if (vehicle.imus.empty()) return {nullptr, "the vehicle has no IMU"};
    return {std::make_unique<ContactCue>(site, vehicle.wheels), {}};
}

}  // namespace cairn
