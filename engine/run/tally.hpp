#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "engine/localizer/estimate.hpp"
#include "engine/run/reference.hpp"
#include "engine/run/summary.hpp"

namespace cairn {

/// Adds a run's results up to its totals, in memory that does not grow with the run.
class RunTally {
public:
    void add(const Estimate& estimate);
    void add(const ReferencePose& reference) { medianError_ = reference.medianError; }
    RunTotals totals() const;

private:
    std::array<std::uint64_t, 3> statusCounts_{};
    std::optional<Estimate> latest_;
    Estimate stretchStart_;
    double distance_ = 0.0;  // up to the start of the stretch
    Time duration_ = 0;
    std::optional<double> medianError_;
};

}  // namespace cairn
