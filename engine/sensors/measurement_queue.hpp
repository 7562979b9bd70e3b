#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Sorts IMU and wheel samples by their stamps within a window. Scans and fixes, which arrive late by nature, keep
/// their place in the order of arrival, so that nothing is used before the vehicle could have known it.
class MeasurementQueue {
public:
    explicit MeasurementQueue(Time window) : window_(window) {}

    /// False if it was dropped, or is held back until its clock has proved itself.
    bool push(Measurement measurement);
    /// The next measurement that nothing can overtake any more.
    std::optional<Measurement> pop();
    /// Those that were too old to sort in, or stamped far from the rest, since the last call.
    std::vector<Measurement> takeDropped();
    /// The newest stamp of the IMUs and wheels.
    std::optional<Time> newest() const { return newest_; }

private:
    struct Entry {
        Time due;
        Measurement measurement;
    };

    void insert(Time due, Measurement measurement);
    bool holdStray(Measurement measurement);
    void dropStrays();

    Time window_;
    bool begun_ = false;  // something has left the queue
    std::optional<Time> newest_;
    std::deque<Entry> waiting_;
    std::size_t overdue_ = 0;          // how many at the front date from before a step of the clock
    std::vector<Measurement> strays_;  // far from the newest stamp: a step of the clock, if it lasts
    std::vector<Measurement> dropped_;
};

}  // namespace cairn
