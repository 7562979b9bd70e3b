#pragma once

#include <memory>

#include "engine/sensors/input_fault.hpp"
#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Holds a vehicle's sensors against each other, gravity and the ground as their measurements come, in memory that
/// does not grow. Each fault is told once, as soon as the evidence is plain. It changes no measurement.
class SensorChecks {
public:
    SensorChecks(const Vehicle& vehicle, const FaultListener& onFault);
    ~SensorChecks();

    void add(const Measurement& measurement);
    /// Tells what only the end of a log shows.
    void finish();

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// The same measurements, checked on their way.
std::unique_ptr<MeasurementSource> withChecks(std::unique_ptr<MeasurementSource> source, const Vehicle& vehicle,
                                              const FaultListener& onFault);

}  // namespace cairn
