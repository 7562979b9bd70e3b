#pragma once

#include <optional>

#include "engine/geo/ticker.hpp"
#include "engine/localizer/estimate_maker.hpp"
#include "engine/localizer/gnss_solution.hpp"
#include "engine/localizer/sensor_watch.hpp"
#include "engine/localizer/settings.hpp"
#include "engine/localizer/sink.hpp"
#include "engine/observe/observer.hpp"
#include "engine/sensors/measurement_queue.hpp"
#include "engine/terrain/cue_review.hpp"
#include "engine/terrain/terrain_filter.hpp"

namespace cairn {

/// The whole pipeline from measurements to estimates. It reads no clock, file or socket: the same measurements and
/// commands in the same order give the same results, on any number of threads.
class Localizer {
public:
    /// Results trail the newest stamp by this much, so that samples which arrive out of order can be sorted.
    static constexpr Time kReorderWindow = 200 * kMillisecond;

    /// With no site it is dead reckoning from the origin, or from the start. Throws an Error for a start far off the
    /// map.
    Localizer(std::optional<Site> site, const Vehicle& vehicle, const LocalizerSettings& settings, LocalizerSink& sink);
    Localizer(const Localizer&) = delete;
    Localizer& operator=(const Localizer&) = delete;

    void add(Measurement measurement);
    /// Takes effect after the measurements added so far. Throws an Error, and changes nothing, when it is refused.
    void command(const OperatorCommand& command);

private:
    struct StepResult {
        Readings readings;
        std::optional<PoseMeasurement> measured;  // what the terrain alone told of the pose
        Notices notices;
    };

    StepResult step(const Observation& observation);
    void follow(const Judgement& judgement);
    void restart(const std::optional<NavigationState>& start);
    void forget();
    void obey(const OperatorCommand& command);

    IntegrityConfig integrity() const { return config_.integrity.forStride(cues_.stride()); }
    Evidence evidence() const;
    GnssSolution::Terrain byTerrain() const;
    Verdict verdict();

    void fuse(const ImuSample& sample) { reckon(sample); }
    void fuse(const WheelSample& sample) { reckon(sample); }
    void fuse(const GnssFix& fix);
    void fuse(Scan& scan);
    void fuse(const DataGap& gap);
    void reckon(const auto& sample);
    void move(const LocalEstimate& local);
    void bridge(const LocalEstimate& before, Time now);

    void tell(const Notices& notices);
    void publish(const Observation& observation, StepResult result);
    void publishEstimate(const LocalEstimate& local);
    void publishHealth(const LocalEstimate& local);

    std::optional<Site> site_;
    Bounds bounds_;
    Config config_;
    LocalizerSink& sink_;

    MeasurementQueue queue_;
    SensorWatch watch_;
    DeadReckoner reckoner_;
    Observer observer_;
    CueBank cues_;
    MotionModel motion_;
    CueReview review_;
    TerrainFilter terrain_;
    GnssSolution gnss_;
    Confirmation state_;
    EstimateMaker estimates_;

    Ticker localTicker_{10 * kMillisecond};
    Ticker estimateTicker_{100 * kMillisecond};
    Ticker healthTicker_{kSecond};
    std::optional<LocalEstimate> last_;
    std::optional<Status> status_;
};

}  // namespace cairn
