#pragma once

#include <optional>

#include "engine/geo/pose.hpp"

namespace cairn {

/// What the vehicle felt along one of its present axes, now and a stride back.
struct TiltStep {
    double now = 0.0;
    double before = 0.0;
    double acceleration = 0.0;  // a sprung body leans with it
    double accelerationBefore = 0.0;
};

/// One step, ready to be scored. The innovation at a pose is `target - gainNow * map here + gainBefore * map a stride
/// back`, and follows Student's t.
struct TiltTest {
    static constexpr float kFreedom = 5.0F;  // for rocks and ruts that no map holds

    float target = 0.0F;
    float gainNow = 0.0F;
    float gainBefore = 0.0F;
    float precision = 0.0F;  // one over the squared scale; 0 leaves the axis out
    float logRatioAtZero = 0.0F;
};

/// What is known of a map's misfit before the drive.
struct TiltPrior {
    double sigma = radians(0.9);
    /// How much of it is still there a stride on, at the least. Too long a guess refutes wrong places too slowly. Too
    /// short a one takes each lasting misfit for many, and refutes the right place.
    double memory = 0.72;
    double mapNoise = 0.0;  // how much the map's tilt varies where the ground's does not
    double width = 1.0;     // the usual one of learn()
};

/// The noise in the slopes of an elevation model with cells of this size.
double slopeNoiseOf(double cell);

/// Predicts a series from its last value, a constant, the accelerations, and the change in a map. It learns its
/// coefficients and the scale of its errors as it goes.
class TiltPredictor {
public:
    using Terms = Eigen::Matrix<double, 5, 1>;

    TiltPredictor(double memory, double changeGain, double sigma, double span, double longestMemory);

    double memory() const { return coefficients_[0]; }
    double changeGain() const { return coefficients_[4]; }
    double variance() const;
    double predict(const Terms& terms) const { return coefficients_.dot(terms); }
    double logDensity(double error, double width = 1.0) const;

    void scaleVariance(double factor) { variance_ *= factor; }
    /// `width` is how many times the usual variance this value has; `rate` that of learning the variance, at least.
    void learn(const Terms& terms, double value, double width, double rate);

private:
    Terms coefficients_;
    Eigen::Matrix<double, 5, 5> covariance_;
    double variance_;
    double span_;
    double longestMemory_;  // while all of the map's detail is real
};

/// How well a map predicts the tilt along one axis: the misfit's size, how far it is correlated, and how much of the
/// map's detail is real. Until a confirmed place has taught it, these are guessed from the ride alone.
class TiltModel {
public:
    explicit TiltModel(const TiltPrior& prior);

    /// Empty for the first few steps, which only teach it how the ride goes with no map.
    std::optional<TiltTest> observe(const TiltStep& step);
    /// From the map's values at a confirmed place. `width` is how many times the usual variance they have.
    void learn(const TiltStep& step, double mapNow, double mapBefore, double width);
    void forget();

    /// The sum of its log densities, fading with travel: it ranks the models of one ride.
    double merit() const { return merit_; }

private:
    TiltPredictor guessMisfit() const;

    TiltPrior prior_;
    TiltPredictor noMap_;   // of the tilt itself
    TiltPredictor misfit_;  // of the tilt less the map's
    double level_ = 0.0;    // running moments of the tilt
    double levelVariance_ = 1.0;
    int steps_ = 0;
    bool taught_ = false;
    double merit_ = 0.0;
};

}  // namespace cairn
