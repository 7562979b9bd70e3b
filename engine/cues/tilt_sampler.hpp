#pragma once

#include <array>
#include <optional>
#include <vector>

#include "engine/cues/tilt_model.hpp"
#include "engine/observe/observation.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// Two successive samples of the attitude, in the present level frame.
struct TiltPair {
    AttitudeSample now;
    AttitudeSample before;
};

/// The steps ahead and to the left, on the axes of `pair.now`, from the tilt that each sample felt on its own axes.
std::array<TiltStep, 2> stepsOf(const TiltPair& pair, const Vec2& now, const Vec2& before);

/// The observations to average: what is felt within one cell is not on the map, and within the vehicle's own size its
/// wheels still stand on the same ground.
int tiltStrideOf(double cell, const WheelGeometry& wheels);
/// A reading counts for less than it seems, for the correlation that one step of memory leaves. Averaged ones share
/// less.
double temperAt(int stride, double eachMetre);

/// Averages the attitude over each stride.
class TiltSampler {
public:
    /// `stride` counts observations.
    explicit TiltSampler(int stride) : stride_(static_cast<std::size_t>(stride)) {}

    int stride() const { return static_cast<int>(stride_); }
    /// A pair at the end of each stride.
    std::optional<TiltPair> add(const Observation& observation);

private:
    std::size_t stride_;
    std::vector<AttitudeSample> samples_;  // these are posed in the local frame
    std::optional<AttitudeSample> last_;
};

}  // namespace cairn
