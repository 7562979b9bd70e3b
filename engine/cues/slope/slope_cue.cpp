#include "engine/cues/slope/slope_cue.hpp"

#include "engine/base/statistics.hpp"
#include "engine/cues/common_traits.hpp"
#include "engine/cues/slope/slope_scoring.hpp"
#include "engine/cues/tilt_sampler.hpp"

namespace cairn {
namespace {

constexpr double kTemper = 0.7;
constexpr double kTotalTemper = 0.4;  // the steepness alone has more look-alikes
/// A map from drives knows the ground across them only roughly, and no two drives keep to quite the same line.
constexpr double kDriveResolution = 4.0;
/// Of such a map's sigma far from any drive. Beyond it the map is too smooth to be wrong, and would lure particles.
constexpr double kUsefulSigma = 0.55;

constexpr double kFirstBlursLead = 5.0;  // in merit

constexpr CueSetting kMisfit{{"slope.misfit", "deg", 0.05, 20.0,
                              "How far the tilt differs from an untrained site's slopes, until that is learned"},
                             0.9};

/// The axes may each be read from a layer of their own.
class SlopeLikelihood : public Likelihood {
public:
    void add(const Layer& slopes, const SlopeReading& reading) { parts_.push_back({&slopes, reading}); }

    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        parts_.front().score(poses, logRatio);
        if (parts_.size() == 1) return;
        std::vector<float> second(logRatio.size());
        parts_.back().score(poses, second);
        std::ranges::transform(logRatio, second, logRatio.begin(), std::plus());
    }

private:
    struct Part {
        const Layer* slopes;
        SlopeReading reading;

        void score(const PoseBatch& poses, std::span<float> logRatio) const {
            const double reach = std::hypot(reading.now[0], reading.now[1]) +
                                 std::hypot(reading.before[0], reading.before[1]) + 2.0 * slopes->info().grid.cell;
            scoreSlope(reading, slopes->read(poses.bounds.grown(reach)), poses, logRatio);
        }
    };

    std::vector<Part> parts_;
};

std::array<float, 2> singles(const Vec2& pair) {
    return {static_cast<float>(pair.x()), static_cast<float>(pair.y())};
}

class SlopeCue : public Cue {
public:
    SlopeCue(const std::shared_ptr<const Layer>& slopes, const SlopeModel& model, std::string groundLayer,
             const WheelGeometry& wheels)
        : model_(model),
          traits_(attitudeTraits(std::move(groundLayer), model.onDem ? slopes->info().grid.cell : kDriveResolution,
                                 tiltStrideOf(slopes->info().grid.cell, wheels))),
          total_(slopes->info().bands.size() < kSlopeBands.size()),
          sampler_(tiltStrideOf(slopes->info().grid.cell, wheels)) {
        for (const double blur : kSlopeBlurs)
            scales_.push_back({blurredSlopes(slopes, blur), {TiltModel(priorOf(0)), TiltModel(priorOf(1))}});
    }

    CueTraits traits() const override { return traits_; }

    Reading observe(const Observation& observation, const Belief&) override {
        const std::optional<TiltPair> pair = sampler_.add(observation);
        if (!pair || !stepTo(*pair)) return {};

        auto likelihood = std::make_shared<SlopeLikelihood>();
        bool warm = true;
        for (std::size_t scale = 0; scale < scales_.size(); ++scale) {
            SlopeReading reading = untested();
            for (std::size_t axis = 0; axis < axes(); ++axis) {
                const std::optional<TiltTest> test = scales_[scale].axes.at(axis).observe(steps_.at(axis));
                warm = warm && test;
                if (test && scale == bestScale(axis)) reading.axes.at(axis) = *test;
            }
            if (reading.dimensions() > 0.0F) likelihood->add(*scales_[scale].slopes, reading);
        }
        return warm ? Reading{std::move(likelihood), std::nullopt} : Reading{};
    }

    void learn(const Pose2& T_map_body) override {
        const Pose2 now = T_map_body * pair_.now.T_level_body;
        const Vec2 before = T_map_body * pair_.before.T_level_body.position();
        for (Scale& scale : scales_) {
            const double reach = (before - now.position()).norm() + 2.0 * scale.slopes->info().grid.cell;
            const Raster window = scale.slopes->read(Bounds::around(now.position(), reach));
            const auto mapped = [&](const Vec2& place) -> Vec2 {
                if (total_) return {window.bilinear(place, kSteepnessBand), 0.0};
                return Eigen::Rotation2Dd(-now.yaw) *
                       Vec2(window.bilinear(place, kSlopeEastBand), window.bilinear(place, kSlopeNorthBand));
            };
            const Vec2 mapNow = mapped(now.position());
            const Vec2 mapBefore = mapped(before);
            const double variance = square(window.bilinear(now.position(), kSlopeSigmaBand));
            if (!(mapNow + mapBefore).allFinite() || fading() * variance > 0.5) return;
            for (std::size_t axis = 0; axis < axes(); ++axis) {
                const auto i = static_cast<Eigen::Index>(axis);
                scale.axes.at(axis).learn(steps_.at(axis), mapNow[i], mapBefore[i], 1.0 + widening() * variance);
            }
        }
    }

    void forget() override {
        for (Scale& scale : scales_) std::ranges::for_each(scale.axes, &TiltModel::forget);
    }

private:
    struct Scale {
        std::shared_ptr<const Layer> slopes;
        std::array<TiltModel, 2> axes;
    };

    std::size_t axes() const { return total_ ? 1 : 2; }
    double widening() const { return model_.onDem ? 1.0 / square(model_.noiseSigma) : 0.0; }
    double fading() const { return model_.onDem ? 0.0 : 1.0 / square(kUsefulSigma * model_.usualSigma); }

    TiltPrior priorOf(std::size_t axis) const {
        TiltPrior prior{.sigma = model_.noiseSigma,
                        .mapNoise = model_.onDem ? slopeNoiseOf(traits_.resolution) : 0.0,
                        .width = 1.0 + widening() * square(model_.usualSigma)};
        if (model_.misfit && !total_) {
            prior.sigma = model_.misfit->at(axis).sigma;
            prior.memory = std::exp(-sampler_.stride() / model_.misfit->at(axis).metres);
        }
        return prior;
    }

    /// Until it is known better, an elevation model's finest detail is taken for noise.
    std::size_t bestScale(std::size_t axis) const {
        const auto first = static_cast<std::size_t>(model_.misfit    ? model_.misfit->at(axis).blur
                                                    : model_.learned ? 0
                                                                     : 1);
        const auto merit = [&](std::size_t scale) {
            return scales_[scale].axes.at(axis).merit() + (scale == first ? kFirstBlursLead : 0.0);
        };
        std::size_t best = 0;
        for (std::size_t scale = 1; scale < scales_.size(); ++scale)
            if (merit(scale) > merit(best)) best = scale;
        return best;
    }

    /// False where what was felt is not finite.
    bool stepTo(const TiltPair& pair) {
        pair_ = pair;
        const Vec2 now = model_.felt(pair.now);
        const Vec2 before = model_.felt(pair.before);
        steps_ = total_ ? std::array<TiltStep, 2>{TiltStep{now.norm(), before.norm()}} : stepsOf(pair, now, before);
        return (now + before).allFinite();
    }

    SlopeReading untested() const {
        const Pose2& now = pair_.now.T_level_body;
        return {.total = total_,
                .axes = {},
                .now = singles(now.position()),
                .before = singles(pair_.before.T_level_body.position()),
                .heading = singles({std::cos(now.yaw), std::sin(now.yaw)}),
                .widening = static_cast<float>(widening()),
                .fading = static_cast<float>(fading()),
                .temper = static_cast<float>(temperAt(sampler_.stride(), total_ ? kTotalTemper : kTemper))};
    }

    SlopeModel model_;
    CueTraits traits_;
    bool total_;
    TiltSampler sampler_;
    std::vector<Scale> scales_;
    TiltPair pair_;  // of the last reading
    std::array<TiltStep, 2> steps_;
};

}  // namespace

std::unique_ptr<Cue> slopeCueOn(const std::shared_ptr<const Layer>& slopes, const SlopeModel& model,
                                std::string groundLayer, const WheelGeometry& wheels) {
    return std::make_unique<SlopeCue>(slopes, model, std::move(groundLayer), wheels);
}

std::vector<CueSetting> slopeCueSettings() {
    return {kMisfit};
}

CueOffer makeSlopeCue(const Site& site, const Vehicle& vehicle, const CueConfig& config) {
    if (vehicle.imus.empty()) return {nullptr, "the vehicle has no IMU"};
    auto source = slopeMapOf(site, vehicle);
    if (!source) return {nullptr, "the site has no elevation, and no slopes were learned for this vehicle"};
    if (!source->model.learned) source->model.noiseSigma = radians(config.get<double>(kMisfit));
    return {slopeCueOn(source->layer, source->model, source->model.onDem ? kGroundLayer : "", vehicle.wheels), {}};
}

}  // namespace cairn
