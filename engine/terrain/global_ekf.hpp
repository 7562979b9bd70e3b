#pragma once

#include "engine/motion/motion_model.hpp"

namespace cairn {

/// Carries the pose on the map forward by dead reckoning, with the biases as states, and fuses fixes of an antenna.
class GlobalEkf {
public:
    /// The navigation state, then a receiver's slow error in east and north, in units of its stated sigma.
    static constexpr int kSize = state::kSize + 2;
    using State = Gaussian<kSize>;

    GlobalEkf(const NavigationState& start, const Odometer& odometer);

    static State::Vector propagated(const State::Vector& mean, const OdometryStep& step);
    static State::Matrix transition(const State::Vector& mean, const OdometryStep& step);
    /// Where a receiver reports an antenna that lies at `arm` in the present level frame, and the derivative.
    static Vec2 antenna(const State::Vector& mean, const Vec2& arm, double sigma);
    static Eigen::Matrix<double, 2, kSize> antennaJacobian(const State::Vector& mean, const Vec2& arm, double sigma);

    void advance(const MotionModel& model);
    /// Fuses the fix unless its squared Mahalanobis distance exceeds `gate`. `seconds` have passed since the last.
    bool fuseAntenna(const Vec2& measured, const Vec2& arm, double sigma, double seconds, double gate);
    void addDoubt(double variance, double yawVariance);
    void resetDrift(double sigma) { state_.reset(state::kDrift, 0.0, sigma * sigma); }

    NavigationState navigation() const;
    PoseGaussian pose() const { return poseOf(navigation()); }

private:
    State state_;
    Odometer odometer_;
};

}  // namespace cairn
