#pragma once

#include <optional>

#include "engine/integrity/verdict.hpp"
#include "engine/localizer/estimate.hpp"
#include "engine/site/site.hpp"

namespace cairn {

/// Lifts a verdict on east, north and yaw to a whole pose: the height from the site's ground, and the tilt from dead
/// reckoning.
class EstimateMaker {
public:
    explicit EstimateMaker(const std::optional<Site>& site);

    /// `compassYaw` is on the grid.
    Estimate make(const Verdict& verdict, const LocalEstimate& local, std::optional<double> compassYaw);
    /// The yaw bias is counted from the next pose that has a heading.
    void restart() { firstYawOfLocal_.reset(); }

private:
    std::optional<double> groundHeight(const Vec2& place) const;

    std::shared_ptr<const Layer> ground_;
    Bounds bounds_;
    std::optional<double> firstYawOfLocal_;
    double heightOfLocal_ = 0.0;
    double heightKnownAfter_ = -1e4;
};

}  // namespace cairn
