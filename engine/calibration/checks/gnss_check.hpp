#pragma once

#include <vector>

#include "engine/calibration/checks/wheel_window.hpp"
#include "engine/sensors/input_fault.hpp"
#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Holds a receiver against the wheels, and the wheels' scale against it.
class GnssCheck {
public:
    /// For a vehicle that has a receiver.
    GnssCheck(const Vehicle& vehicle, FaultListener onFault);

    void add(const GnssFix& fix);
    void judge(const std::optional<WheelWindow>& wheels);
    void finish();

private:
    /// Some seconds of driving, between two fixes.
    struct Leg {
        GnssFix start;
        double path = 0.0;
        double turn = 0.0;
        double widestTurn = 0.0;
        double seconds = 0.0;
    };

    void endLeg(const Leg& leg);

    std::string topic_;
    std::string wheelTopic_;
    FaultListener onFault_;
    std::size_t withoutFix_ = 0;
    std::optional<GnssFix> latest_;
    bool fixInWindow_ = false;
    bool movedInWindow_ = false;
    double frozenMetres_ = 0.0;
    double frozenSeconds_ = 0.0;
    bool toldOfFreeze_ = false;
    std::optional<Leg> leg_;
    std::vector<double> wheelsOverGnss_;
};

}  // namespace cairn
