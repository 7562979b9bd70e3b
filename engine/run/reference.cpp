#include "engine/run/reference.hpp"

#include <algorithm>

namespace cairn {
namespace {

constexpr Time kSpacing = 95 * kMillisecond;
constexpr Time kLongestGap = kSecond;  // between two estimates that a reference is interpolated between
constexpr std::size_t kRecentEstimates = 50;
constexpr double kSmallestError = 1e-3;
constexpr double kBinsPerDecade = 512.0;

}  // namespace

void ReferenceTracker::addPose(const StampedPose& truth) {
    wait({truth, std::nullopt});
}

void ReferenceTracker::addAntenna(Time time, const Vec2& antenna, const Vec3& leverArm) {
    wait({{time, Pose3(Eigen::Translation3d(antenna.x(), antenna.y(), 0.0))}, leverArm});
}

void ReferenceTracker::wait(const Waiting& waiting) {
    if (!waiting.reference.pose.matrix().allFinite()) return;
    const Time time = waiting.reference.time;
    if (lastAdded_ && time >= *lastAdded_ && time - *lastAdded_ < kSpacing) return;
    lastAdded_ = time;
    // After a step back of the clock, those from before it would block the queue for ever.
    while (!waiting_.empty() && waiting_.back().reference.time > time) waiting_.pop_back();
    waiting_.push_back(waiting);
}

std::vector<ReferencePose> ReferenceTracker::pair(const Estimate& estimate) {
    if (!recent_.empty() && estimate.time <= recent_.back().time) recent_.clear();
    recent_.push_back({estimate.time, estimate.T_map_body});
    if (recent_.size() > kRecentEstimates) recent_.pop_front();

    std::vector<ReferencePose> paired;
    for (; !waiting_.empty() && waiting_.front().reference.time <= estimate.time; waiting_.pop_front()) {
        const auto& [reference, leverArm] = waiting_.front();
        const std::optional<Pose3> estimated = estimateAt(reference.time);
        if (!estimated) continue;
        Pose3 T_map_body = reference.pose;
        if (leverArm) {
            T_map_body = *estimated;
            T_map_body.translation().head<2>() =
                (reference.pose.translation() - estimated->linear() * *leverArm).head<2>();
        }
        const double error = (T_map_body.translation() - estimated->translation()).head<2>().norm();
        count(T_map_body.translation().head<2>(), error);
        paired.push_back({reference.time, T_map_body, error, median_});
    }
    return paired;
}

std::optional<Pose3> ReferenceTracker::estimateAt(Time time) const {
    const auto after = std::ranges::lower_bound(recent_, time, {}, &StampedPose::time);
    if (after->time == time) return after->pose;
    if (after == recent_.begin()) return std::nullopt;
    const StampedPose& before = *std::prev(after);
    if (after->time - before.time > kLongestGap) return std::nullopt;
    return interpolate(before.pose, after->pose, toSeconds(time - before.time) / toSeconds(after->time - before.time));
}

void ReferenceTracker::count(const Vec2& place, double error) {
    if (!std::isfinite(error) || (lastCounted_ && (place - *lastCounted_).norm() < 1.0)) return;
    lastCounted_ = place;
    const double bin = kBinsPerDecade * std::log10(std::max(error, kSmallestError) / kSmallestError);
    ++histogram_[std::min(static_cast<std::size_t>(bin), kBins - 1)];
    ++counted_;

    std::size_t middle = 0;
    for (std::uint64_t below = histogram_[0]; 2 * below < counted_;) below += histogram_[++middle];
    median_ = kSmallestError * std::pow(10.0, (static_cast<double>(middle) + 0.5) / kBinsPerDecade);
}

std::optional<double> ReferenceTracker::medianError() const {
    return counted_ > 0 ? std::optional(median_) : std::nullopt;
}

}  // namespace cairn
