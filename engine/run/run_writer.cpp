#include "engine/run/run_writer.hpp"

namespace cairn {
namespace {

constexpr std::size_t kParticlesKept = 400;
constexpr int kThumbnailPixels = 128;

}  // namespace

RunWriter::RunWriter(const std::filesystem::path& folder, RunSummary summary, std::uint64_t segmentBytes)
    : folder_(folder),
      summary_(std::move(summary)),
      track_(folder / "track.csv"),
      results_(folder, kResultsStem, segmentBytes) {
    track_.write();
    writeRunSummary(folder_, summary_);
}

template <typename Result>
void RunWriter::write(std::string_view topic, const Result& result) {
    const McapSchema& schema = resultSchema<Result>();
    results_.write({topic, schema.name, "cdr", std::max<Time>(result.time, 0), encodeResult(result)}, &schema);
}

void RunWriter::onEstimate(const Estimate& estimate) {
    ++summary_.totals.estimates;
    ++statusCounts_.at(static_cast<std::size_t>(estimate.status));
    summary_.totals.distance = estimate.local.travelled;
    // A step of the clock adds nothing to the duration.
    if (latest_ && estimate.time > *latest_ && estimate.time - *latest_ < 60 * kSecond)
        duration_ += estimate.time - *latest_;
    latest_ = estimate.time;

    track_.add(estimate);
    write(kEstimateTopic, estimate);
    track_.writeWhenFull();
}

void RunWriter::onParticles(const ParticleCloud& cloud) {
    if (particles_.admit(cloud.time)) write(kParticlesTopic, thinned(cloud, kParticlesKept));
}

void RunWriter::onFix(const Fix& fix) {
    write(kFixTopic, withThumbnailsUpTo(fix, kThumbnailPixels));
}

void RunWriter::onEvent(const Event& event) {
    write(kEventTopic, event);
}

void RunWriter::onHealth(const Health& health) {
    write(kHealthTopic, health);
}

void RunWriter::onReference(const ReferencePose& reference) {
    if (summary_.reference == ReferenceKind::None) summary_.reference = ReferenceKind::Gnss;
    summary_.totals.medianError = reference.medianError;
    write(kReferenceTopic, reference);
}

void RunWriter::flush() {
    results_.flush();
    track_.flush();
}

RunSummary RunWriter::finish() {
    RunTotals& totals = summary_.totals;
    const auto share = [&](Status status) {
        return static_cast<double>(statusCounts_.at(static_cast<std::size_t>(status))) /
               static_cast<double>(std::max<std::uint64_t>(totals.estimates, 1));
    };
    totals.duration = toSeconds(duration_);
    totals.tracking = share(Status::Tracking);
    totals.coasting = share(Status::Coasting);
    totals.lost = share(Status::Lost);
    if (!totals.medianError) summary_.reference = ReferenceKind::None;

    track_.flush();
    results_.close();
    summary_.complete = true;
    writeRunSummary(folder_, summary_);
    return summary_;
}

}  // namespace cairn
