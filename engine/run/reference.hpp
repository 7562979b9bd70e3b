#pragma once

#include <array>
#include <deque>
#include <optional>
#include <vector>

#include "engine/localizer/estimate.hpp"

namespace cairn {

/// Where the vehicle really was, and how far off the estimate was at that moment.
struct ReferencePose {
    Time time = 0;
    Pose3 T_map_body = Pose3::Identity();
    double error = 0.0;        // horizontal, unaligned
    double medianError = 0.0;  // of the run so far, sampled once per metre of the reference's travel
};

/// Pairs reference positions with estimates as both arrive, in memory that does not grow with the run.
class ReferenceTracker {
public:
    void addPose(const StampedPose& truth);
    /// The body's place follows from the antenna's by the estimate's attitude.
    void addAntenna(Time time, const Vec2& antenna, const Vec3& leverArm);
    /// The references that lie between the previous estimate and this one.
    std::vector<ReferencePose> pair(const Estimate& estimate);
    std::optional<double> medianError() const;

private:
    struct Waiting {
        StampedPose reference;
        std::optional<Vec3> leverArm;
    };
    static constexpr std::size_t kBins = 4096;

    void wait(const Waiting& waiting);
    std::optional<Pose3> estimateAt(Time time) const;
    void count(const Vec2& place, double error);

    std::deque<Waiting> waiting_;
    std::deque<StampedPose> recent_;  // estimates, for references that arrive late
    std::optional<Time> lastAdded_;
    std::optional<Vec2> lastCounted_;
    std::array<std::uint32_t, kBins> histogram_{};  // of the error's logarithm
    std::uint64_t counted_ = 0;
    double median_ = 0.0;
};

}  // namespace cairn
