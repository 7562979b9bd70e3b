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
    tally_.add(estimate);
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
    tally_.add(reference);
    write(kReferenceTopic, reference);
}

void RunWriter::flush() {
    results_.flush();
    track_.flush();
}

RunSummary RunWriter::finish() {
    summary_.totals = tally_.totals();
    if (!summary_.totals.medianError) summary_.reference = ReferenceKind::None;

    track_.flush();
    results_.close();
    summary_.complete = true;
    writeRunSummary(folder_, summary_);
    return summary_;
}

}  // namespace cairn
