#pragma once

#include <algorithm>
#include <utility>

#include "engine/geo/pose_gaussian.hpp"

namespace cairn {

/// How far the map lies from honest GNSS. A displaced map is displaced from the start, whereas a drag grows: so the
/// offset is learned over the first stretch in which both are known, and then held.
class MapOffset {
public:
    explicit MapOffset(double priorSigma) : priorSigma_(priorSigma) {}

    void learn(const Vec2& gnssLessTerrain, double travelled) {
        const double metres = std::clamp(travelled - std::exchange(learnedAfter_, travelled), 0.0, 10.0);
        metres_ = std::min(metres_ + metres, kMemoryMetres);
        mean_ += (gnssLessTerrain - mean_) * (metres / (metres_ + priorMetres()));
    }

    PoseGaussian inGnssFrame(PoseGaussian terrain) const {
        terrain.pose.x += mean_.x();
        terrain.pose.y += mean_.y();
        const double shrunk = priorSigma_ * std::sqrt(kFirstMetres / (kFirstMetres + metres_));
        return terrain.widened(std::max(shrunk, std::min(priorSigma_, kWarpSigma)));
    }

    const Vec2& mean() const { return mean_; }
    double priorSigma() const { return priorSigma_; }

private:
    static constexpr double kFirstMetres = 30.0;
    static constexpr double kMemoryMetres = 2000.0;
    static constexpr double kWarpSigma = 1.2;  // an unregistered map is not equally displaced everywhere

    /// The travel that the prior is worth: much for a map that has been registered.
    double priorMetres() const { return priorSigma_ < kWarpSigma ? 500.0 : 10.0; }

    double priorSigma_;
    Vec2 mean_ = Vec2::Zero();
    double metres_ = 0.0;
    double learnedAfter_ = 0.0;
};

}  // namespace cairn
