#pragma once

#include <optional>

#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Weighs the wheels' speed against the speed that the accelerometers have kept (Wagner et al., section II.6).
class SlipRejection {
public:
    struct Motion {
        double speed = 0.0;  // by the filter, before this sample
        double variance = 0.0;
        double acceleration = 0.0;
    };

    /// Learns how often the wheels really report: some repeat a value until they have a new one.
    void observe(const WheelSample& sample);
    /// The variance to fuse the wheels' speed with; empty while they spin or skid and tell nothing.
    std::optional<double> weigh(Time time, double wheelSpeed, const Motion& body);

    /// The speed to believe while the wheels spin, given that which the accelerometers have kept.
    double speedInSpin(double bodySpeed, double wheelSpeed, double interval);

    bool spinning() const { return spinningSince_.has_value(); }
    bool spunLately(Time time) const;

private:
    double stalenessVariance(Time time, double acceleration);

    std::optional<WheelSample> lastChange_;
    double reportPeriod_ = 0.0;
    double peakAcceleration_ = 0.0;
    Time peakAt_ = 0;
    std::optional<Time> spinningSince_;
    std::optional<Time> spunAt_;
    std::optional<Time> gaveUpAt_;
    double slowestInSpin_ = 0.0;
    double latelyInSpin_ = 0.0;  // a running mean of the speed
    bool surging_ = false;
};

}  // namespace cairn
