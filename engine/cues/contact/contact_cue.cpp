#include "engine/cues/contact/contact_cue.hpp"

#include "engine/cues/common_traits.hpp"
#include "engine/cues/contact/cloud_contact.hpp"
#include "engine/cues/contact/contact_kernel.hpp"
#include "engine/cues/contact/wheel_fit.hpp"
#include "engine/cues/tilt_sampler.hpp"

namespace cairn {
namespace {

constexpr double kTempering = 0.6;

constexpr CueSetting kMisfit{
    {"contact.misfit", "deg", 0.05, 20.0, "How far roll and pitch differ from the map's, until that is learned"}, 0.9};
/// A cloud predicts the stones under the wheels only from close to the truth. From a rough start it misleads.
constexpr CueSetting kFastSve{{"contact.fast_sve_within", "m", 0.0, ContactCloudWindow::kReach,
                               "The 95 % radius within which the wheels rest on a dense cloud, not on the raster"},
                              1.0};

class ContactLikelihood : public Likelihood {
public:
    ContactLikelihood(const Layer& ground, const ContactModel& model, double temper)
        : ground_(ground), model_(model), temper_(static_cast<float>(temper)) {
        for (const Eigen::Vector2f& contact : model.contacts) reach_ = std::max<double>(reach_, contact.norm());
    }

    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        const Raster window = ground_.read(poses.bounds.grown(reach_ + 2.0 * ground_.info().grid.cell));
        scoreContact(model_, MapWindow(window, 0, poses.origin), poses, logRatio);
        for (float& value : logRatio) value *= temper_;
    }

private:
    const Layer& ground_;
    ContactModel model_;
    float temper_;
    double reach_ = 0.0;
};

class ContactCue : public Cue {
public:
    ContactCue(const Site& site, const WheelGeometry& wheels, const CueConfig& config)
        : ground_(site.layer(kGroundLayer)),
          wheels_(wheels),
          sampler_(tiltStrideOf(cell(), wheels)),
          axes_{TiltModel(priorOf(config)), TiltModel(priorOf(config))},
          cloudWindow_(site, wheels),
          cloudWithin_(config.get<double>(kFastSve)) {}

    CueTraits traits() const override { return attitudeTraits(kGroundLayer, cell(), sampler_.stride()); }

    Reading observe(const Observation& observation, const Belief& belief) override {
        const std::optional<TiltPair> pair = sampler_.add(observation);
        if (!pair) return {};
        pair_ = *pair;
        steps_ =
            stepsOf(pair_, gradeOf(pair_.now.roll, pair_.now.pitch), gradeOf(pair_.before.roll, pair_.before.pitch));
        const std::optional<TiltTest> ahead = axes_[0].observe(steps_[0]);
        const std::optional<TiltTest> left = axes_[1].observe(steps_[1]);
        if (!ahead || !left) return {};

        const ContactModel model = bind({*ahead, *left});
        const bool near = ellipse95(belief.covariance.topLeftCorner<2, 2>()).major < cloudWithin_;
        cloud_ = near ? cloudWindow_.around(belief.T_map_body.position()) : nullptr;
        const double temper = temperAt(sampler_.stride(), kTempering);
        const auto onRaster = std::make_shared<ContactLikelihood>(*ground_, model, temper);
        if (!cloud_) return {onRaster, std::nullopt};
        return {cloudContactLikelihood(cloud_, {model, wheels_, pair_.now, pair_.before, temper}, onRaster),
                std::nullopt};
    }

    void learn(const Pose2& T_map_body) override {
        const double reach = pair_.before.T_level_body.position().norm() + wheels_.base + wheels_.track + 2.0 * cell();
        const Raster window = ground_->read(Bounds::around(T_map_body.position(), reach));
        const auto mapped = [&](const AttitudeSample& sample) {
            Stance stance = fitWheels(window, wheels_, T_map_body * sample.T_level_body);
            if (cloud_) stance = stanceOnCloud(*cloud_, wheels_, T_map_body, sample).value_or(stance);
            return gradeOf(stance.roll, stance.pitch);
        };
        const std::array<TiltStep, 2> map = stepsOf(pair_, mapped(pair_.now), mapped(pair_.before));
        if (!std::isfinite(map[0].now + map[0].before)) return;
        for (std::size_t axis = 0; axis < axes_.size(); ++axis)
            axes_.at(axis).learn(steps_.at(axis), map.at(axis).now, map.at(axis).before, 1.0);
    }

    void forget() override { std::ranges::for_each(axes_, &TiltModel::forget); }

private:
    double cell() const { return ground_->info().grid.cell; }

    TiltPrior priorOf(const CueConfig& config) const {
        return {.sigma = radians(config.get<double>(kMisfit)), .mapNoise = slopeNoiseOf(cell())};
    }

    ContactModel bind(const std::array<TiltTest, 2>& tests) const {
        ContactModel model{.contacts = {}, .gains = {}, .axes = tests};
        const std::array<Vec2, 4> contacts = contactPoints(wheels_);
        const Eigen::Rotation2Dd turn(pair_.before.T_level_body.yaw - pair_.now.T_level_body.yaw);
        for (std::size_t i = 0; i < contacts.size(); ++i) {
            const Vec2 gain = (4.0 * contacts[i]).cwiseInverse();
            model.contacts[i] = (pair_.now.T_level_body * contacts[i]).cast<float>();
            model.gains[i] = model.predicted(gain, Vec2::Zero());
            model.contacts[i + 4] = (pair_.before.T_level_body * contacts[i]).cast<float>();
            model.gains[i + 4] = model.predicted(Vec2::Zero(), turn * gain);
        }
        return model;
    }

    std::shared_ptr<const Layer> ground_;
    WheelGeometry wheels_;
    TiltSampler sampler_;
    std::array<TiltModel, 2> axes_;
    ContactCloudWindow cloudWindow_;
    double cloudWithin_;
    std::shared_ptr<const ContactCloud> cloud_;  // these three are of the last reading
    TiltPair pair_;
    std::array<TiltStep, 2> steps_;
};

}  // namespace

std::vector<CueSetting> contactCueSettings() {
    return {kMisfit, kFastSve};
}

CueOffer makeContactCue(const Site& site, const Vehicle& vehicle, const CueConfig& config) {
    if (!site.layer(kGroundLayer)) return {nullptr, "the site has no elevation"};
    if (vehicle.imus.empty()) return {nullptr, "the vehicle has no IMU"};
    return {std::make_unique<ContactCue>(site, vehicle.wheels, config), {}};
}

}  // namespace cairn
