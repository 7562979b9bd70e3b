#pragma once

#include <vector>

#include "engine/localizer/estimate.hpp"
#include "engine/sensors/measurement.hpp"
#include "engine/sensors/notice.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// Counts what each sensor delivers, and notices when one falls silent.
class SensorWatch {
public:
    explicit SensorWatch(const Vehicle& vehicle);

    /// `now` is the filter's time, not the measurement's.
    void countArrival(const Measurement& measurement, Time now);
    void countLate(const Measurement& measurement);
    /// After a step of the clock, ages start again.
    void restart(Time now);
    /// Call it about once a second. Changes since the last call are added to `notices`.
    std::vector<SensorHealth> review(Time now, Notices& notices);

private:
    struct Sensor {
        SensorHealth health;
        SensorHealth reviewed;
        Time lastArrival = 0;
    };

    Sensor* sensorOf(const Measurement& measurement);

    std::vector<Sensor> sensors_;  // wheels, IMUs, lidars, GNSS
    std::size_t imus_;
    std::size_t lidars_;
    Time reviewedAt_ = 0;
};

}  // namespace cairn
