#pragma once

#include "engine/eval/evaluate.hpp"
#include "engine/run/run.hpp"

namespace cairn {

/// How far off one estimate was, in metres. All but the bound are NaN where there is no reference.
struct EstimateError {
    double bound = 0.0;  // the longer half-axis of the 95 % ellipse
    double error = std::numeric_limits<double>::quiet_NaN();
    double along = std::numeric_limits<double>::quiet_NaN();
    double cross = std::numeric_limits<double>::quiet_NaN();
};

/// A run with its scores, ready to be looked at moment by moment. It has at least one estimate.
struct ReviewedRun {
    Run run;
    std::optional<Crs> crs = {};
    std::filesystem::path referenceFile = {};  // empty when the reference is the run's own, or there is none
    Track track = {};
    Track reference = {};
    std::optional<Evaluation> evaluation = {};
    std::vector<EstimateError> errors = {};  // one for each estimate
    /// The estimates at the peaks of the error, or without a reference of the bound; the largest first.
    std::vector<std::size_t> worst = {};
    Bounds bounds = {};

    Time start() const { return run.estimates().front().time; }
    Time end() const { return run.estimates().back().time; }
    /// Of the latest estimate at or before `time`; of the first, before that.
    std::size_t indexAt(Time time) const;
};

/// With no `reference`, the run is scored against its own, if it has one.
ReviewedRun reviewRun(const std::filesystem::path& run, const std::filesystem::path& reference = {},
                      const Progress& progress = {});

}  // namespace cairn
