#include <deque>

#include "app/library/conversions.hpp"
#include "engine/base/parallel.hpp"
#include "engine/base/version.hpp"
#include "engine/io/log.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/localizer/localizer.hpp"
#include "engine/run/localize.hpp"

namespace cairn::library {

/// Whatever the engine or its libraries throw leaves as the public Error.
template <typename Work>
auto guarded(const Work& work) {
    try {
        return work();
    } catch (const std::exception& error) {
        throw v1::Error(error.what());
    }
}

/// The engine's localiser. Its results wait here until it is between steps, where a callback can do it no harm.
class Relay final : private LocalizerSink {
public:
    Relay(const v1::Options& options, Vehicle described, v1::Callbacks callbacks)
        : vehicle(std::move(described)),
          site(options.site.empty() ? std::nullopt : std::optional(Site::open(options.site))),
          callbacks_(std::move(callbacks)),
          threads_(limitThreads(options.threads)),
          localizer_(site, vehicle, toEngine(options, site), *this) {
        if (lacksMounts(vehicle))
            onEvent({0, Severity::Warning, EventKind::Sensor,
                     "a sensor has no mount, so it is taken to sit at the body origin"});
    }

    template <typename Make>
    void add(const Make& measurement) {
        guarded([&] { localizer_.add(measurement()); });
        deliver();
    }

    template <typename Make>
    void command(const Make& command) {
        guarded([&] { localizer_.command(command()); });
        deliver();
    }

    const Vehicle vehicle;
    const std::optional<Site> site;

private:
    void onLocal(const LocalEstimate& local) override {
        if (callbacks_.onOdometry) hold(callbacks_.onOdometry, toPublic(local));
    }

    void onEstimate(const Estimate& estimate) override {
        if (callbacks_.onEstimate) hold(callbacks_.onEstimate, toPublic(estimate, site));
    }

    void onEvent(const Event& event) override {
        if (callbacks_.onEvent) hold(callbacks_.onEvent, toPublic(event));
    }

    template <typename Result>
    void hold(const std::function<void(const Result&)>& callback, Result result) {
        waiting_.emplace_back([&callback, result = std::move(result)] { callback(result); });
    }

    void deliver() {
        while (!waiting_.empty()) {
            const std::function<void()> call = std::move(waiting_.front());
            waiting_.pop_front();
            call();
        }
    }

    v1::Callbacks callbacks_;
    std::deque<std::function<void()>> waiting_;
    std::shared_ptr<void> threads_;
    Localizer localizer_;  // last, because it may report while it is being built
};

/// The log need not hold the sensors that would go unused.
Vehicle vehicleForLog(const std::filesystem::path& log, const v1::Options& options) {
    Vehicle vehicle = readVehicle(options.vehicle);
    if (options.site.empty() || !options.useGnss) vehicle.gnss.reset();
    if (options.site.empty() || (options.cues && options.cues->empty())) {
        vehicle.lidars.clear();
        vehicle.cameras.clear();
    }
    return withMountsFromLog(vehicle, log);
}

}  // namespace cairn::library

namespace cairn::v1 {

using library::guarded;
using library::toEngine;

std::string version() {
    return cairn::version();
}

Error::Error(const std::string& message) : std::runtime_error(message) {}
Error::~Error() = default;

std::string nameOf(Status status) {
    return std::string(cairn::nameOf(static_cast<cairn::Status>(status)));
}

std::string nameOf(GnssVerdict verdict) {
    return std::string(cairn::nameOf(static_cast<cairn::GnssVerdict>(verdict)));
}

std::string nameOf(Severity severity) {
    return std::string(cairn::nameOf(static_cast<cairn::Severity>(severity)));
}

struct Localizer::State {
    State(const Options& options, Callbacks callbacks)
        : relay(options, readVehicle(options.vehicle), std::move(callbacks)) {}

    library::Relay relay;
};

Localizer::Localizer(const Options& options, Callbacks callbacks)
    : state_(guarded([&] { return std::make_unique<State>(options, std::move(callbacks)); })) {}

Localizer::Localizer(Localizer&&) noexcept = default;
Localizer& Localizer::operator=(Localizer&&) noexcept = default;
Localizer::~Localizer() = default;

void Localizer::add(const ImuSample& sample) {
    state_->relay.add([&] { return toEngine(sample, state_->relay.vehicle); });
}

void Localizer::add(const WheelSample& sample) {
    state_->relay.add([&] { return toEngine(sample, state_->relay.vehicle); });
}

void Localizer::add(const GnssFix& fix) {
    state_->relay.add([&] { return toEngine(fix, state_->relay.vehicle); });
}

void Localizer::add(const Scan& scan) {
    state_->relay.add([&] { return toEngine(scan, state_->relay.vehicle); });
}

void Localizer::setPose(const Start& pose) {
    state_->relay.command([&] { return toEngine(pose); });
}

void Localizer::setPose(const GeoStart& pose) {
    state_->relay.command([&] { return toEngine(pose, state_->relay.site); });
}

void Localizer::search() {
    state_->relay.command([] { return SearchGlobally{}; });
}

void Localizer::setCue(const std::string& name, bool on) {
    state_->relay.command([&] { return SwitchCue{name, on}; });
}

void Localizer::setGnss(bool on) {
    state_->relay.command([&] { return SwitchGnss{on}; });
}

std::string Localizer::crs() const {
    const std::optional<Site>& site = state_->relay.site;
    return guarded([&] { return site ? site->crs().wkt() : std::string(); });
}

void replay(const std::filesystem::path& log, const Options& options, const Callbacks& callbacks) {
    library::Relay relay =
        guarded([&] { return library::Relay(options, library::vehicleForLog(log, options), callbacks); });
    const std::unique_ptr<MeasurementSource> source = guarded([&] { return openLog(log, relay.vehicle); });
    while (std::optional<Measurement> measurement = guarded([&] { return source->next(); }))
        relay.add([&] { return std::move(*measurement); });
}

}  // namespace cairn::v1
