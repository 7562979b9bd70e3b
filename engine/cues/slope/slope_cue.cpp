#include "engine/cues/slope/slope_cue.hpp"

#include "engine/base/statistics.hpp"
#include "engine/cues/common_traits.hpp"
#include "engine/cues/slope/slope_scoring.hpp"

namespace cairn {
namespace {

constexpr double kFreedom = SlopeReading::kFreedom;
constexpr double kLeastSigma = radians(0.03);
constexpr int kWarmUp = 6;            // readings that only teach the model of no map
constexpr double kTemper = 0.7;       // for the correlation that one step of memory leaves
constexpr double kTotalTemper = 0.4;  // the steepness alone has more look-alikes
/// Until it has been measured: the share of the step-to-step surprise that is left when the map is known.
constexpr double kLeastUnexplained = 0.5;
constexpr double kMostUnexplained = 0.85;
/// Rough ground is also mapped worse: the misfit's variance follows that of the surprise, to this power.
constexpr double kRoughnessPower = 0.5;
constexpr double kNoMapSpan = 20.0;  // readings over which each variance is learned
constexpr double kMisfitSpan = 80.0;
/// A map from drives knows the ground across them only roughly, and no two drives keep to quite the same line.
constexpr double kDriveResolution = 4.0;
/// Of such a map's sigma far from any drive. Beyond it the map is too smooth to be wrong, and would lure particles.
constexpr double kUsefulSigma = 0.55;

/// Predicts a series along one axis from its last value, a constant, and the accelerations now and then. It learns
/// its coefficients and the scale of its errors as it goes.
class Predictor {
public:
    using Terms = Eigen::Vector4d;

    Predictor(double memory, double memorySigma, double sigma, double span)
        : coefficients_(memory, 0.0, 0.0, 0.0), variance_(square(sigma)), span_(span) {
        covariance_.diagonal() << square(memorySigma), square(0.2 * sigma), square(radians(0.1)), square(radians(0.1));
    }

    double memory() const { return coefficients_[0]; }
    double variance() const { return std::max(variance_, square(kLeastSigma)); }
    double predict(const Terms& terms) const { return coefficients_.dot(terms); }
    double logDensity(double error) const {
        return -0.5 * (std::log(variance()) + (kFreedom + 1.0) * std::log1p(square(error) / (kFreedom * variance())));
    }

    void scaleVariance(double factor) { variance_ *= factor; }

    /// `width` is how many times the usual variance this value has; `rate` that of learning the variance, at least.
    void learn(const Terms& terms, double value, double width, double rate) {
        const double error = value - predict(terms);
        const double weight = (kFreedom + 1.0) / (kFreedom + square(error) / (width * variance()));
        const Terms spread = covariance_ * terms;
        const Terms gain = spread / (terms.dot(spread) + width * variance() / weight);
        coefficients_ += gain * error;
        coefficients_[0] = std::clamp(coefficients_[0], 0.0, 1.0);
        covariance_ -= gain * spread.transpose();
        covariance_(0, 0) += square(0.003);
        variance_ += std::max(rate, 1.0 / span_) * (weight * square(error) / width - variance_);
    }

private:
    Terms coefficients_;
    Eigen::Matrix4d covariance_ = Eigen::Matrix4d::Zero();
    double variance_;
    double span_;
};

class SlopeLikelihood : public Likelihood {
public:
    SlopeLikelihood(const Layer& slopes, const SlopeReading& reading) : slopes_(slopes), reading_(reading) {}

    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        const double reach = std::hypot(reading_.before[0], reading_.before[1]) + 2.0 * slopes_.info().grid.cell;
        scoreSlope(reading_, slopes_.read(poses.bounds.grown(reach)), poses, logRatio);
    }

private:
    const Layer& slopes_;
    SlopeReading reading_;
};

/// The last two samples of a trail, in the present level frame.
struct Step {
    Vec2 now;
    Vec2 before;
    Vec2 acceleration;
    Vec2 accelerationBefore;
    Vec2 placeBefore;

    Predictor::Terms terms(int axis, const Vec2& last) const {
        return {last[axis], 1.0, acceleration[axis], accelerationBefore[axis]};
    }
};

class SlopeCue : public Cue {
public:
    SlopeCue(std::shared_ptr<const Layer> slopes, const SlopeModel& model, std::string groundLayer)
        : slopes_(std::move(slopes)),
          model_(model),
          groundLayer_(std::move(groundLayer)),
          total_(slopes_->info().bands.size() < kSlopeBands.size()) {}

    CueTraits traits() const override {
        return attitudeTraits(groundLayer_, model_.onDem ? slopes_->info().grid.cell : kDriveResolution);
    }

    Reading observe(const Observation& observation, const Belief& belief) override {
        if (observation.trail.size() < 2) return {};
        const Step step = stepOf(observation.trail[0], observation.trail[1]);
        if (!(step.now + step.before + step.acceleration + step.accelerationBefore).allFinite()) return {};
        if (confirmedReadings_ == 0) guessMisfit();
        const SlopeReading reading = bind(step);

        ++readings_;
        for (int axis = 0; axis < axes(); ++axis) {
            const double roughness = noMap(axis).variance();
            noMap(axis).learn(step.terms(axis, step.before), step.now[axis], 1.0, 1.0 / (1.0 + 0.5 * readings_));
            misfit(axis).scaleVariance(std::pow(noMap(axis).variance() / roughness, kRoughnessPower));
        }
        if (readings_ <= kWarmUp) return {};
        if (belief.confirmed) learnMisfit(step, belief.T_map_body);
        return {std::make_shared<SlopeLikelihood>(*slopes_, reading), std::nullopt};
    }

private:
    int axes() const { return total_ ? 1 : 2; }
    Predictor& noMap(int axis) { return noMap_.at(static_cast<std::size_t>(axis)); }
    Predictor& misfit(int axis) { return misfit_.at(static_cast<std::size_t>(axis)); }
    double widening() const { return model_.onDem ? 1.0 / square(model_.noiseSigma) : 0.0; }
    double fading() const { return model_.onDem ? 0.0 : 1.0 / square(kUsefulSigma * model_.usualSigma); }

    Step stepOf(const AttitudeSample& now, const AttitudeSample& before) const {
        const Vec2 place = before.T_level_body.position();
        if (total_)
            return {
                {model_.felt(now).norm(), 0.0}, {model_.felt(before).norm(), 0.0}, Vec2::Zero(), Vec2::Zero(), place};
        const Eigen::Rotation2Dd turn(before.T_level_body.yaw);
        return {model_.felt(now), turn * model_.felt(before), now.acceleration, turn * before.acceleration, place};
    }

    /// A misfit that is much larger than its change from step to step must have a long memory.
    void guessMisfit() {
        for (int axis = 0; axis < axes(); ++axis) {
            const double surprise = std::sqrt(noMap(axis).variance());
            const double sigma =
                std::clamp(model_.noiseSigma, kLeastUnexplained * surprise, kMostUnexplained * surprise);
            const double memory = std::sqrt(std::max(square(0.4), 1.0 - square(sigma / model_.noiseSigma)));
            misfit(axis) =
                Predictor(memory, 0.1, sigma / std::sqrt(1.0 + widening() * square(model_.usualSigma)), kMisfitSpan);
        }
    }

    SlopeReading bind(const Step& step) {
        SlopeReading reading{
            .total = total_,
            .before = {static_cast<float>(step.placeBefore.x()), static_cast<float>(step.placeBefore.y())},
            .widening = static_cast<float>(widening()),
            .fading = static_cast<float>(fading()),
            .temper = static_cast<float>(total_ ? kTotalTemper : kTemper)};
        for (int axis = 0; axis < axes(); ++axis) {
            const auto i = static_cast<std::size_t>(axis);
            const Predictor::Terms terms = step.terms(axis, step.before);
            reading.target[i] = static_cast<float>(step.now[axis] - misfit(axis).predict(terms));
            reading.memory[i] = static_cast<float>(misfit(axis).memory());
            reading.precision[i] = static_cast<float>(1.0 / misfit(axis).variance());
            reading.logRatioAtZero += static_cast<float>(
                misfit(axis).logDensity(0.0) - noMap(axis).logDensity(step.now[axis] - noMap(axis).predict(terms)));
        }
        return reading;
    }

    void learnMisfit(const Step& step, const Pose2& T_map_body) {
        const double reach = step.placeBefore.norm() + 2.0 * slopes_->info().grid.cell;
        const Raster window = slopes_->read(Bounds::around(T_map_body.position(), reach));
        const auto mapped = [&](const Vec2& place) -> Vec2 {
            if (total_) return {window.bilinear(place, kSteepnessBand), 0.0};
            return Eigen::Rotation2Dd(-T_map_body.yaw) *
                   Vec2(window.bilinear(place, kSlopeEastBand), window.bilinear(place, kSlopeNorthBand));
        };
        const Vec2 now = step.now - mapped(T_map_body.position());
        const Vec2 before = step.before - mapped(T_map_body * step.placeBefore);
        const double variance = square(window.bilinear(T_map_body.position(), kSlopeSigmaBand));
        if (!(now + before).allFinite() || fading() * variance > 0.5) return;
        ++confirmedReadings_;
        for (int axis = 0; axis < axes(); ++axis)
            misfit(axis).learn(step.terms(axis, before), now[axis], 1.0 + widening() * variance, 0.0);
    }

    static Predictor untaught() { return {0.95, 0.1, radians(1.0), kNoMapSpan}; }

    std::shared_ptr<const Layer> slopes_;
    SlopeModel model_;
    std::string groundLayer_;
    bool total_;
    std::array<Predictor, 2> noMap_ = {untaught(), untaught()};  // of the slope itself
    std::array<Predictor, 2> misfit_ = noMap_;                   // of the slope less the map's
    int readings_ = 0;
    int confirmedReadings_ = 0;
};

}  // namespace

std::unique_ptr<Cue> slopeCueOn(std::shared_ptr<const Layer> slopes, const SlopeModel& model, std::string groundLayer) {
    return std::make_unique<SlopeCue>(std::move(slopes), model, std::move(groundLayer));
}

CueOffer makeSlopeCue(const Site& site, const Vehicle& vehicle) {
    if (vehicle.imus.empty()) return {nullptr, "the vehicle has no IMU"};
    const auto source = slopeMapOf(site, vehicle);
    if (!source) return {nullptr, "the site has no elevation, and no slopes were learned for this vehicle"};
    return {slopeCueOn(source->layer, source->model, source->model.onDem ? kGroundLayer : ""), {}};
}

}  // namespace cairn
