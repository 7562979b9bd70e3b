#pragma once

#include <optional>
#include <vector>

#include "engine/sensors/input_fault.hpp"

namespace cairn {

/// Brings a sensor that stamps by a clock of its own to the clock of the others, by when the messages of each arrive.
/// Sensors that agree with each other are left alone, whatever the recorder's clock says.
class SensorClocks {
public:
    explicit SensorClocks(FaultListener onFault) : onFault_(std::move(onFault)) {}

    /// Sensors are numbered in the order in which they are added. Only the wheels and IMUs may set the time.
    void add(const SensorChannel& sensor, bool setsTheTime);
    /// What must be added to a stamp of this sensor, beside its time_offset.
    Time shiftFor(std::size_t sensor, Time stamp, Time arrival);

private:
    struct SensorClock {
        std::string topic;
        Time givenOffset = 0;
        bool setsTheTime = false;
        std::optional<Time> lastArrival = {};
        Time lead = 0;  // of its stamps over their arrival, when least delayed
        Time steadySince = 0;
        Time shift = 0;
        bool hasAgreed = false;
        bool told = false;

        void note(Time stamp, Time arrival);
        bool isSteady() const { return *lastArrival - steadySince >= kSecond; }
        bool agreesWithRecorder() const { return std::abs(lead) < kSecond; }
        Time fineOffset() const { return std::abs(givenOffset) <= kSecond ? givenOffset : 0; }
    };

    const SensorClock* referenceAt(Time arrival) const;
    void compare(SensorClock& clock, const SensorClock& reference);
    void tell(SensorClock& clock, const SensorClock& reference, Time skew);

    FaultListener onFault_;
    std::vector<SensorClock> clocks_;
};

}  // namespace cairn
