#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/cues/fix.hpp"
#include "engine/run/reference.hpp"
#include "engine/run/summary.hpp"

namespace cairn {

/// A stretch of a run for which data was lost.
struct RunGap {
    Time begin = 0;
    Time end = 0;
    std::string cause;
};

/// A run, opened for review. Cheap to copy, and safe to read from several threads. Its lists are in order of time.
class Run {
public:
    /// A run folder, or a file in one. A run that was cut short opens too, and notes how much of it survived.
    static Run open(const std::filesystem::path& path, const Progress& progress = {});

    const std::filesystem::path& path() const;
    const RunSummary& summary() const;

    const std::vector<Estimate>& estimates() const;
    const std::vector<Event>& events() const;
    const std::vector<Health>& health() const;
    const std::vector<RunGap>& gaps() const;
    /// Empty when the run has none; summary().reference says what it is.
    const std::vector<ReferencePose>& reference() const;
    /// Without their thumbnails.
    const std::vector<Fix>& fixes() const;

    /// fixes()[index] with its thumbnails, read from the disk.
    Fix fixWithEvidence(std::size_t index) const;
    /// The latest at or before `time`; the first, before that. Null or empty when the run has none.
    const Estimate* estimateAt(Time time) const;
    const Health* healthAt(Time time) const;
    std::optional<ParticleCloud> particlesAt(Time time) const;

    std::filesystem::path trackFile() const { return path() / "track.csv"; }
    /// Exists after `localize --smooth`.
    std::filesystem::path smoothedFile() const { return path() / "smoothed.csv"; }

private:
    struct State;
    explicit Run(std::shared_ptr<const State> state);
    std::shared_ptr<const State> state_;
};

}  // namespace cairn
