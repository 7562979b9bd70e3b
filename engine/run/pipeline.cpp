#include "engine/run/pipeline.hpp"

#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/tracks/track_file.hpp"
#include "engine/run/commands.hpp"

namespace cairn {
namespace {

/// References on another clock would wait for an estimate for ever, and fill the memory.
bool isCurrent(Time reference, std::optional<Time> latestEstimate) {
    return latestEstimate && reference - *latestEstimate < 60 * kSecond;
}

}  // namespace

Bytes encodeString(std::string_view text) {
    CdrWriter out;
    out.string(text);
    return out.finish();
}

Bytes encodeCommand(const OperatorCommand& command) {
    const CommandText text = textOf(command);
    return encodeString(text.name + " " + text.arguments);
}

RunPipeline::RunPipeline(const std::optional<Site>& site, const Vehicle& vehicle, const RunSummary& summary,
                         Sinks sinks, const Progress& progress)
    : sinks_(std::move(sinks)),
      crs_(site ? std::optional(site->crs()) : std::nullopt),
      antenna_(vehicle.gnss ? Vec3(vehicle.gnss->T_body_sensor.translation()) : Vec3::Zero()),
      truthTopic_(summary.truthTopic),
      hasTruth_(summary.reference == ReferenceKind::Truth),
      gnssHeldOut_(!summary.settings.useGnss),
      checks_(vehicle, [this](const InputFault& fault) { report(fault); }),
      decoder_(vehicle, [this](const InputFault& fault) { report(fault); }),
      localizer_(site, vehicle, summary.settings, *this) {
    if (!summary.truth.empty()) loadTruth(summary.truth, progress);
}

void RunPipeline::loadTruth(const std::filesystem::path& file, const Progress& progress) {
    const Track truth = readTrack(file, crs_, "", progress);
    if (!truth.timed) throw Error(file.string(), "has no times", "give a track with a time on each row");
    for (const TrackPoint& point : truth.points) {
        if (point.orientation)
            reference_.addPose({point.time, Eigen::Translation3d(point.position) * *point.orientation});
        else
            reference_.addAntenna(point.time, point.position.head<2>(), truth.geographic ? antenna_ : Vec3::Zero());
    }
}

void RunPipeline::add(Measurement measurement) {
    const auto* fix = std::get_if<GnssFix>(&measurement);
    if (fix != nullptr && fix->valid && gnssHeldOut_ && !hasTruth_ && crs_ && isCurrent(fix->time, latest_))
        if (const std::optional<Vec2> place = crs_->fromLatLon(fix->position))
            reference_.addAntenna(fix->time, *place, antenna_);
    arrived_ = timeOf(measurement);
    checks_.add(measurement);
    localizer_.add(std::move(measurement));
}

void RunPipeline::report(const InputFault& fault) {
    onEvent({latest_.value_or(arrived_), fault.overcome ? Severity::Warning : Severity::Alert, EventKind::Sensor,
             fault.text()});
}

std::optional<std::string> RunPipeline::add(const RawMessage& message) {
    std::optional<Measurement> measurement;
    try {
        if (message.topic == kCommandTopic)
            command(CdrReader(message).string(), message.logTime);
        else
            measurement = decode(message);
    } catch (const MalformedData& fault) {
        return std::string(message.topic) + ": a message cannot be read: " + fault.what();
    } catch (const Error& refusal) {
        return refusal.what();
    }
    if (measurement) add(std::move(*measurement));
    return std::nullopt;
}

std::optional<Measurement> RunPipeline::decode(const RawMessage& message) {
    if (message.topic == kGapTopic) return DataGap{message.logTime, std::string(CdrReader(message).string())};
    if (!truthTopic_.empty() && sameTopic(message.topic, truthTopic_)) {
        const OdometryMessage truth = decodeOdometry(message);
        if (isCurrent(truth.time, latest_)) reference_.addPose({truth.time, truth.pose});
    }
    return decoder_.decode(message);
}

void RunPipeline::command(std::string_view text, Time logTime) {
    const std::size_t space = std::min(text.find(' '), text.size());
    const OperatorCommand command = parseCommand({std::string(text.substr(0, space)), std::string(text.substr(space))});
    localizer_.command(command);
    onEvent({latest_.value_or(logTime), Severity::Info, EventKind::Command, describe(command)});
    if (const auto* gnss = std::get_if<SwitchGnss>(&command)) gnssHeldOut_ = !gnss->on;
}

template <typename... Parameters, typename... Arguments>
void RunPipeline::tell(void (LocalizerSink::*method)(Parameters...), const Arguments&... arguments) {
    (sinks_.run.*method)(arguments...);
    for (LocalizerSink* sink : sinks_.others) (sink->*method)(arguments...);
}

void RunPipeline::onEstimate(const Estimate& estimate) {
    latest_ = estimate.time;
    tell(&LocalizerSink::onEstimate, estimate);
    for (const ReferencePose& reference : reference_.pair(estimate)) sinks_.run.onReference(reference);
}

void RunPipeline::onLocal(const LocalEstimate& local) {
    tell(&LocalizerSink::onLocal, local);
}

void RunPipeline::onParticles(const ParticleCloud& cloud) {
    tell(&LocalizerSink::onParticles, cloud);
}

void RunPipeline::onFix(const Fix& fix) {
    tell(&LocalizerSink::onFix, fix);
}

void RunPipeline::onEvent(const Event& event) {
    tell(&LocalizerSink::onEvent, event);
}

void RunPipeline::onHealth(const Health& health) {
    tell(&LocalizerSink::onHealth, health);
}

void RunPipeline::onScan(const Scan& scan) {
    tell(&LocalizerSink::onScan, scan);
}

void RunPipeline::onObservation(const Observation& observation) {
    tell(&LocalizerSink::onObservation, observation);
}

void RunPipeline::onTerrainEvidence(Time time, const Pose2& T_map_body, const Mat3& information) {
    tell(&LocalizerSink::onTerrainEvidence, time, T_map_body, information);
}

void RunPipeline::onGnss(Time time, const Vec2& antenna, const Mat2& covariance, bool trusted) {
    tell(&LocalizerSink::onGnss, time, antenna, covariance, trusted);
}

}  // namespace cairn
