#include "engine/run/tally.hpp"

#include <cmath>
#include <numeric>

namespace cairn {
namespace {

constexpr double kStretch = 10.0;  // metres: long enough that the track's jitter adds nothing to its length
constexpr Time kLongestStep = 60 * kSecond;

double chord(const Pose3& from, const Pose3& to) {
    return (to.translation() - from.translation()).head<2>().norm();
}

/// The odometer follows the bends, and the map says how far its wheels fell short or spun. A relocation is no travel.
double lengthOfStretch(const Estimate& from, const Estimate& to) {
    const double counted = to.local.travelled - from.local.travelled;
    const double correction =
        chord(from.T_map_body, to.T_map_body) - chord(from.local.T_local_body, to.local.T_local_body);
    const bool placed = from.status != Status::Lost && to.status != Status::Lost;
    return placed && std::abs(correction) <= counted ? counted + correction : counted;
}

}  // namespace

void RunTally::add(const Estimate& estimate) {
    ++statusCounts_.at(static_cast<std::size_t>(estimate.status));
    if (!latest_) latest_ = stretchStart_ = estimate;
    // A step of the clock adds nothing to the duration.
    if (const Time step = estimate.time - latest_->time; step > 0 && step < kLongestStep) duration_ += step;
    latest_ = estimate;
    if (estimate.local.travelled - stretchStart_.local.travelled < kStretch) return;
    distance_ += lengthOfStretch(stretchStart_, estimate);
    stretchStart_ = estimate;
}

RunTotals RunTally::totals() const {
    if (!latest_) return {};
    const std::uint64_t estimates = std::reduce(statusCounts_.begin(), statusCounts_.end());
    const auto share = [&](Status status) {
        return static_cast<double>(statusCounts_.at(static_cast<std::size_t>(status))) / static_cast<double>(estimates);
    };
    return {.estimates = estimates,
            .duration = toSeconds(duration_),
            .distance = distance_ + lengthOfStretch(stretchStart_, *latest_),
            .tracking = share(Status::Tracking),
            .coasting = share(Status::Coasting),
            .lost = share(Status::Lost),
            .medianError = medianError_};
}

}  // namespace cairn
