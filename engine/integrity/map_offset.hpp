#pragma once

#include <optional>
#include <vector>

#include "engine/geo/pose_gaussian.hpp"

namespace cairn {

/// How far the map lies from honest GNSS. A displaced map is displaced from the start, whereas a drag grows: so the
/// offset is learned over the first stretch in which both are known, and then held.
class MapOffset {
public:
    explicit MapOffset(double priorSigma) : priorSigma_(priorSigma) {}

    void learn(const Vec2& gnssLessTerrain, double travelled);
    /// GNSS has been found out, and a drag begins well before that: what was learned since then is undone.
    void undoDrag(double travelled);
    void forget() { sums_.clear(); }

    PoseGaussian inGnssFrame(PoseGaussian terrain) const;
    Vec2 mean() const;
    double priorSigma() const { return priorSigma_; }

private:
    /// Running totals, about one for each metre.
    struct Sum {
        double travelled = 0.0;
        double metres = 0.0;
        Vec2 offsetMetres = Vec2::Zero();
    };

    double priorSigma_;
    std::vector<Sum> sums_;
};

}  // namespace cairn
