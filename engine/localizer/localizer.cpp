#include "engine/localizer/localizer.hpp"

#include <utility>

#include <fmt/format.h>

#include <deque>

#include "engine/localizer/global_solution.hpp"
#include "engine/localizer/sensor_watch.hpp"
#include "engine/motion/wheels/learned_odometry.hpp"
#include "engine/observe/observer.hpp"
#include "engine/sensors/measurement_queue.hpp"
#include "engine/sensors/validity.hpp"

namespace cairn {
namespace {

/// Says when each multiple of a period has been reached.
class Ticker {
public:
    explicit Ticker(Time period) : period_(period) {}

    bool due(Time now) {
        const Time tick = now / period_;
        return std::exchange(last_, tick) != tick;
    }

private:
    Time period_;
    std::optional<Time> last_;
};

/// A sensor whose stamps are set back arrives that much later than the others.
Time spreadOfTimeOffsets(const Vehicle& vehicle) {
    std::vector<double> offsets{vehicle.wheelSensor.timeOffset};
    for (const ImuSensor& imu : vehicle.imus) offsets.push_back(imu.timeOffset);
    return fromSeconds(std::min(1.0, std::ranges::max(offsets) - std::ranges::min(offsets)));
}

/// A receiver that the operator has left out may be silent.
Vehicle withoutUnusedGnss(Vehicle vehicle, const LocalizerSettings& settings) {
    if (!settings.useGnss) vehicle.gnss.reset();
    return vehicle;
}

}  // namespace

class Localizer::Pipeline {
public:
    Pipeline(std::optional<Site> site, const Vehicle& vehicle, const LocalizerSettings& settings, LocalizerSink& sink)
        : sink_(sink),
          queue_(kReorderWindow + spreadOfTimeOffsets(vehicle)),
          watch_(withoutUnusedGnss(vehicle, settings)),
          reckoner_(withLearnedOdometry(vehicle, site)),
          observer_(vehicle),
          global_(std::move(site), vehicle, settings, reckoner_, sink) {}

    void add(Measurement measurement) {
        if (const std::optional<LocalEstimate>& local = reckoner_.estimate())
            watch_.countArrival(measurement, local->time);
        queue_.push(std::move(measurement));
        for (const Measurement& dropped : queue_.takeDropped()) watch_.countLate(dropped);
        while (std::optional<Measurement> next = queue_.pop())
            std::visit([this](auto& sample) { fuse(sample); }, *next);
    }

    void command(const OperatorCommand& command) {
        global_.check(command);
        global_.obey(command);
    }

private:
    void fuse(const ImuSample& sample) { reckon(sample); }
    void fuse(const WheelSample& sample) { reckon(sample); }

    void fuse(const GnssFix& fix) {
        if (isUsable(fix) && !global_.add(fix)) watch_.countLate(fix);
    }

    void fuse(Scan& scan) {
        if (observer_.place(scan, reckoner_)) return sink_.onScan(scan);
        watch_.countLate(std::move(scan));
    }

    void fuse(const DataGap& gap) {
        sink_.onEvent({last_ ? last_->time : gap.time, Severity::Warning, "gap", gap.cause});
    }

    template <typename Sample>
    void reckon(const Sample& sample) {
        reckoner_.add(sample);
        for (const Event& event : reckoner_.takeEvents()) sink_.onEvent(event);
        if (!reckoner_.estimate() || (last_ && last_->time == reckoner_.estimate()->time)) return;

        const LocalEstimate& local = *reckoner_.estimate();
        if (!last_) begin(local.time);
        if (last_ && std::abs(local.time - last_->time) > kSecond) bridge(*last_, local.time);
        last_ = local;
        global_.move(local);
        if (localTicker_.due(local.time)) sink_.onLocal(local);
        if (const std::optional<Observation> observation = observer_.step(local)) {
            sink_.onObservation(*observation);
            global_.observe(*observation);
            sink_.onParticles(global_.terrain().particles(local.time));
        }
        if (estimateTicker_.due(local.time)) publish(global_.estimate(local));
        if (healthTicker_.due(local.time)) reviewHealth(local.time);
    }

    void begin(Time time) {
        watch_.restart(time);
        for (const CueHealth& cue : global_.terrain().health())
            if (!cue.active && cue.reason != CueBank::kSwitchedOff)
                sink_.onEvent({time, Severity::Info, "cue", "the " + cue.name + " cue is left out: " + cue.reason});
    }

    /// A jump in the stamps is never integrated. One of a few seconds forwards may be lost data, with motion in it.
    void bridge(const LocalEstimate& before, Time now) {
        const double seconds = toSeconds(now - before.time);
        const bool gap = seconds > 0.0 && seconds < 120.0;
        watch_.restart(now);
        sink_.onEvent({now, Severity::Warning, "clock-step",
                       gap ? fmt::format("the stamps jump {:.1f} s ahead: data was lost, or the clock was set", seconds)
                           : fmt::format("the clock stepped by {:+.1f} s; that is not taken for motion", seconds)});
        if (!gap) return;
        observer_.forget();
        global_.bridgeGap((before.velocity.norm() + 0.2) * seconds,
                          std::min(kPi / 2.0, (std::abs(before.angularVelocity.z()) + 0.1) * seconds));
    }

    void publish(const Estimate& estimate) {
        if (std::exchange(status_, estimate.status) != estimate.status) {
            const Severity severity = estimate.status == Status::Lost ? Severity::Alert : Severity::Info;
            sink_.onEvent(
                {estimate.time, severity, "status", fmt::format("{}: {}", nameOf(estimate.status), estimate.reason)});
        }
        sink_.onEstimate(estimate);
    }

    void reviewHealth(Time now) {
        std::vector<Event> events;
        const Health health{now, global_.terrain().health(), watch_.review(now, events)};
        for (const Event& event : events) sink_.onEvent(event);
        sink_.onHealth(health);
        if (last_->standing) sink_.onParticles(global_.terrain().particles(now));
    }

    LocalizerSink& sink_;
    MeasurementQueue queue_;
    SensorWatch watch_;
    DeadReckoner reckoner_;
    Observer observer_;
    GlobalSolution global_;
    Ticker localTicker_{10 * kMillisecond};
    Ticker estimateTicker_{100 * kMillisecond};
    Ticker healthTicker_{kSecond};
    std::optional<LocalEstimate> last_;
    std::optional<Status> status_;
};

Localizer::Localizer(std::optional<Site> site, const Vehicle& vehicle, const LocalizerSettings& settings,
                     LocalizerSink& sink)
    : pipeline_(std::make_unique<Pipeline>(std::move(site), vehicle, settings, sink)) {}

Localizer::~Localizer() = default;

void Localizer::add(Measurement measurement) {
    pipeline_->add(std::move(measurement));
}

void Localizer::command(const OperatorCommand& command) {
    pipeline_->command(command);
}

}  // namespace cairn
