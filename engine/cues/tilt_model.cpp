#include "engine/cues/tilt_model.hpp"

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr double kFreedom = TiltTest::kFreedom;
constexpr double kLeastSigma = radians(0.03);
constexpr int kWarmUp = 6;
/// Until it has been measured: the share of the step-to-step surprise that is left when the map is known.
constexpr double kLeastUnexplained = 0.65;
constexpr double kMostUnexplained = 0.85;
/// An error in the place lasts too, and looks like a longer memory. Learning that would excuse the error.
constexpr double kLongestLearnedMemory = 0.8;
/// Rough ground is also mapped worse: the misfit's variance follows that of the surprise, to this power.
constexpr double kRoughnessPower = 0.5;
constexpr double kNoMapSpan = 20.0;  // steps over which each variance is learned
constexpr double kMisfitSpan = 80.0;
constexpr double kLevelSpan = 80.0;
constexpr double kMeritSpan = 200.0;

TiltPredictor::Terms termsOf(const TiltStep& step, double last, double change) {
    return {last, 1.0, step.acceleration, step.accelerationBefore, change};
}

}  // namespace

double slopeNoiseOf(double cell) {
    return radians(0.03) * cell;
}

TiltPredictor::TiltPredictor(double memory, double changeGain, double sigma, double span, double longestMemory)
    : coefficients_(memory, 0.0, 0.0, 0.0, changeGain),
      covariance_(Terms(0.1, 0.2 * sigma, radians(0.1), radians(0.1), 0.05).cwiseAbs2().asDiagonal()),
      variance_(square(sigma)),
      span_(span),
      longestMemory_(longestMemory) {}

double TiltPredictor::variance() const {
    return std::max(variance_, square(kLeastSigma));
}

double TiltPredictor::logDensity(double error, double width) const {
    const double scale = width * variance();
    return -0.5 * (std::log(scale) + (kFreedom + 1.0) * std::log1p(square(error) / (kFreedom * scale)));
}

void TiltPredictor::learn(const Terms& terms, double value, double width, double rate) {
    const double error = value - predict(terms);
    const double weight = (kFreedom + 1.0) / (kFreedom + square(error) / (width * variance()));
    const Terms spread = covariance_ * terms;
    const Terms gain = spread / (terms.dot(spread) + width * variance() / weight);
    coefficients_ += gain * error;
    coefficients_[4] = std::clamp(coefficients_[4], -1.0, 0.3);
    coefficients_[0] =
        std::clamp(coefficients_[0], 0.0, longestMemory_ - std::min(changeGain(), 0.0) * (1.0 - longestMemory_));
    covariance_ -= gain * spread.transpose();
    covariance_(0, 0) += square(0.003);
    covariance_(4, 4) += square(0.002);
    variance_ += std::max(rate, 1.0 / span_) * (weight * square(error) / width - variance_);
}

TiltModel::TiltModel(const TiltPrior& prior)
    : prior_(prior), noMap_(0.95, 0.0, radians(1.0), kNoMapSpan, 1.0), misfit_(noMap_) {}

/// A misfit that is much larger than its change from step to step must have a long memory. And where the ride varies
/// less than the map's noise, as the roll does on a graded road, the map's changes are mostly not the ground's.
TiltPredictor TiltModel::guessMisfit() const {
    const double surprise = std::sqrt(noMap_.variance());
    const double sigma = std::clamp(prior_.sigma, kLeastUnexplained * surprise, kMostUnexplained * surprise);
    const double memory = std::sqrt(std::max(square(prior_.memory), 1.0 - square(sigma / prior_.sigma)));
    const double mapped = square(surprise) - square(sigma);
    const double gain = 1.0 / (1.0 + square(square(prior_.mapNoise) / levelVariance_));
    return {1.0 - gain * (1.0 - memory), gain - 1.0, std::sqrt((square(surprise) - gain * mapped) / prior_.width),
            kMisfitSpan, std::max(memory, kLongestLearnedMemory)};
}

std::optional<TiltTest> TiltModel::observe(const TiltStep& step) {
    if (!taught_) misfit_ = guessMisfit();
    const TiltPredictor::Terms terms = termsOf(step, step.before, 0.0);
    const TiltTest test{.target = static_cast<float>(step.now - misfit_.predict(terms)),
                        .gainNow = static_cast<float>(1.0 + misfit_.changeGain()),
                        .gainBefore = static_cast<float>(misfit_.memory() + misfit_.changeGain()),
                        .precision = static_cast<float>(1.0 / misfit_.variance()),
                        .logRatioAtZero = static_cast<float>(misfit_.logDensity(0.0) -
                                                             noMap_.logDensity(step.now - noMap_.predict(terms)))};

    const double rate = std::max(1.0 / kLevelSpan, 1.0 / std::max(1, steps_ - kWarmUp / 2));
    level_ += rate * (step.now - level_);
    levelVariance_ += rate * (square(step.now - level_) + square(kLeastSigma) - levelVariance_);
    const double roughness = noMap_.variance();
    noMap_.learn(terms, step.now, 1.0, 1.0 / (1.0 + 0.5 * ++steps_));
    misfit_.scaleVariance(std::pow(noMap_.variance() / roughness, kRoughnessPower));
    return steps_ > kWarmUp ? std::optional(test) : std::nullopt;
}

void TiltModel::learn(const TiltStep& step, double mapNow, double mapBefore, double width) {
    const TiltPredictor::Terms terms = termsOf(step, step.before - mapBefore, mapNow - mapBefore);
    merit_ += misfit_.logDensity(step.now - mapNow - misfit_.predict(terms), width) - merit_ / kMeritSpan;
    misfit_.learn(terms, step.now - mapNow, width, 0.0);
    taught_ = true;
}

void TiltModel::forget() {
    taught_ = false;
    merit_ = 0.0;
}

}  // namespace cairn
