#pragma once

#include <vector>

#include "engine/base/progress.hpp"
#include "engine/calibration/checks/sensor_checks.hpp"
#include "engine/io/ros/measurement_decoder.hpp"
#include "engine/localizer/localizer.hpp"
#include "engine/run/results.hpp"
#include "engine/run/summary.hpp"

namespace cairn {

/// Beside the sensors, an onboard recording holds these two, as std_msgs/String, at the place where they took effect.
inline constexpr std::string_view kCommandTopic = "/cairn/command";  // its name, a space, its arguments
inline constexpr std::string_view kGapTopic = "/cairn/gap";          // the cause
inline constexpr std::string_view kStringType = "std_msgs/msg/String";

Bytes encodeString(std::string_view text);
Bytes encodeCommand(const OperatorCommand& command);

/// A Localizer with its reference, fed by measurements or by messages. Replay and the vehicle both go through it, which
/// is why the replay of a recording gives the same track.
class RunPipeline : private LocalizerSink {
public:
    struct Sinks {
        RunSink& run;
        std::vector<LocalizerSink*> others = {};
    };

    /// The settings and the source of the reference are those of `summary`.
    RunPipeline(const std::optional<Site>& site, const Vehicle& vehicle, const RunSummary& summary, Sinks sinks,
                const Progress& progress);

    void add(Measurement measurement);
    /// Returns the reason when a command is refused, or a message does not fit the vehicle.
    std::optional<std::string> add(const RawMessage& message);
    /// Makes an event of a fault that was found on the way here.
    void report(const InputFault& fault);
    /// Reports what only the end of a log shows.
    void finish() { checks_.finish(); }

private:
    void loadTruth(const std::filesystem::path& file, const Progress& progress);
    std::optional<Measurement> decode(const RawMessage& message);
    void command(std::string_view text, Time logTime);
    template <typename... Parameters, typename... Arguments>
    void tell(void (LocalizerSink::*method)(Parameters...), const Arguments&... arguments);

    void onLocal(const LocalEstimate& local) override;
    void onEstimate(const Estimate& estimate) override;
    void onParticles(const ParticleCloud& cloud) override;
    void onFix(const Fix& fix) override;
    void onEvent(const Event& event) override;
    void onHealth(const Health& health) override;
    void onScan(const Scan& scan) override;
    void onObservation(const Observation& observation) override;
    void onTerrainEvidence(Time time, const Pose2& T_map_body, const Mat3& information) override;
    void onGnss(Time time, const Vec2& antenna, const Mat2& covariance, bool trusted) override;

    Sinks sinks_;
    std::optional<Crs> crs_;
    Vec3 antenna_;
    std::string truthTopic_;
    bool hasTruth_;
    bool gnssHeldOut_;
    std::optional<Time> latest_;
    Time arrived_ = 0;  // the stamp of the latest measurement
    ReferenceTracker reference_;
    SensorChecks checks_;
    MeasurementDecoder decoder_;
    Localizer localizer_;  // last, because it may report while it is being built
};

}  // namespace cairn
