#include "engine/calibration/checks/sensor_checks.hpp"

#include <utility>

#include "engine/calibration/checks/gnss_check.hpp"
#include "engine/calibration/checks/imu_check.hpp"
#include "engine/calibration/checks/lidar_check.hpp"
#include "engine/motion/wheels/kinematics.hpp"
#include "engine/sensors/validity.hpp"

namespace cairn {
namespace {

class CheckedSource final : public MeasurementSource {
public:
    CheckedSource(std::unique_ptr<MeasurementSource> source, const Vehicle& vehicle, const FaultListener& onFault)
        : source_(std::move(source)), checks_(vehicle, onFault) {}

    std::optional<Measurement> next() override {
        std::optional<Measurement> measurement = source_->next();
        if (measurement)
            checks_.add(*measurement);
        else if (!std::exchange(finished_, true))
            checks_.finish();
        return measurement;
    }

    double fractionRead() const override { return source_->fractionRead(); }

private:
    std::unique_ptr<MeasurementSource> source_;
    SensorChecks checks_;
    bool finished_ = false;
};

}  // namespace

struct SensorChecks::State {
    WheelGeometry geometry;
    std::vector<ImuCheck> imus{};
    std::vector<LidarCheck> lidars{};
    std::optional<GnssCheck> gnss{};

    std::optional<Time> windowStart{};
    WheelWindow wheelSums{};  // of rates
    double wheelSamples = 0.0;

    void operator()(const ImuSample& sample) {
        advanceTo(sample.time);
        if (sample.sensor < imus.size()) imus[sample.sensor].add(sample);
    }

    void operator()(const WheelSample& sample) {
        advanceTo(sample.time);
        if (!isUsable(sample)) return;
        const BodyTwist twist = twistFromWheels(geometry, sample, std::nullopt);
        wheelSums.distance += twist.ahead;
        wheelSums.turn += twist.yawRate;
        wheelSums.opposedDistance += (sample.right - sample.left) / 2.0;
        ++wheelSamples;
    }

    void operator()(const GnssFix& fix) {
        if (gnss) gnss->add(fix);
    }

    void operator()(const Scan& scan) {
        if (scan.sensor < lidars.size()) lidars[scan.sensor].add(scan);
    }

    void operator()(const DataGap&) {}

    void advanceTo(Time time) {
        if (!windowStart) windowStart = time;
        const double seconds = toSeconds(time) - toSeconds(*windowStart);
        if (std::abs(seconds) < 1.0) return;
        const bool unbroken = seconds > 0.0 && seconds < 2.0;
        std::optional<WheelWindow> wheels;
        if (const double weight = seconds / std::max(wheelSamples, 1.0); unbroken && wheelSamples > 0.0)
            wheels = {seconds, weight * wheelSums.distance, weight * wheelSums.turn,
                      weight * wheelSums.opposedDistance};
        for (ImuCheck& imu : imus) imu.judge(unbroken ? seconds : 0.0, wheels);
        if (gnss) gnss->judge(wheels);
        windowStart = time;
        wheelSums = {};
        wheelSamples = 0.0;
    }
};

SensorChecks::SensorChecks(const Vehicle& vehicle, const FaultListener& onFault)
    : state_(std::make_unique<State>(State{vehicle.wheels})) {
    for (std::size_t i = 0; i < vehicle.imus.size(); ++i) state_->imus.emplace_back(vehicle, i, onFault);
    for (std::size_t i = 0; i < vehicle.lidars.size(); ++i) state_->lidars.emplace_back(vehicle, i, onFault);
    if (vehicle.gnss) state_->gnss.emplace(vehicle, onFault);
}

SensorChecks::~SensorChecks() = default;

void SensorChecks::add(const Measurement& measurement) {
    std::visit(*state_, measurement);
}

void SensorChecks::finish() {
    if (state_->gnss) state_->gnss->finish();
}

std::unique_ptr<MeasurementSource> withChecks(std::unique_ptr<MeasurementSource> source, const Vehicle& vehicle,
                                              const FaultListener& onFault) {
    return std::make_unique<CheckedSource>(std::move(source), vehicle, onFault);
}

}  // namespace cairn
