#pragma once

#include <filesystem>

#include "engine/run/results.hpp"
#include "engine/run/segments.hpp"
#include "engine/run/summary.hpp"
#include "engine/run/tally.hpp"
#include "engine/run/track_writer.hpp"

namespace cairn {

/// Writes a run's files into a folder that exists. It reads no clock: the same calls give the same bytes.
/// A failure throws Error; later calls try again.
class RunWriter : public RunSink {
public:
    RunWriter(const std::filesystem::path& folder, RunSummary summary, std::uint64_t segmentBytes = 0);

    void onEstimate(const Estimate& estimate) override;
    void onParticles(const ParticleCloud& cloud) override;
    void onFix(const Fix& fix) override;
    void onEvent(const Event& event) override;
    void onHealth(const Health& health) override;
    void onReference(const ReferencePose& reference) override;

    /// All that was written now survives a loss of power.
    void flush();
    RunSummary finish();

private:
    template <typename Result>
    void write(std::string_view topic, const Result& result);

    std::filesystem::path folder_;
    RunSummary summary_;
    TrackWriter track_;
    SegmentWriter results_;
    Throttle particles_{500 * kMillisecond};
    RunTally tally_;
};

}  // namespace cairn
