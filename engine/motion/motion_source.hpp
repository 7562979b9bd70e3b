#pragma once

#include <memory>
#include <optional>

#include "engine/motion/local_ekf.hpp"
#include "engine/motion/local_estimate.hpp"
#include "engine/sensors/measurement.hpp"
#include "engine/sensors/notice.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// The local filter, with what its sources tell each other.
struct LocalState {
    static constexpr Time kFresh = 500 * kMillisecond;

    /// The first IMU's present sample on the body's axes, with gravity left in.
    struct Shake {
        Vec3 rate;
        Vec3 force;
    };

    LocalEkf filter;
    LocalEstimate latest;
    Time now = 0;
    std::optional<Time> wheelsAt;  // when each kind of measurement was last fused
    std::optional<Time> rateAt;
    std::optional<Time> turnAt;
    std::optional<Time> tiltAt;
    std::optional<Time> forceAt;
    Time rateInterval = 0;
    bool wheelsStand = false;
    double sway = 0.0;  // rad/s: the RMS of the body's turning and tilting, without vibration and bias
    std::optional<Shake> shake;
    std::optional<double> compassOffset;  // from the local frame's yaw to that from true east
    std::optional<double> yawRateBias;
    Notices notices;

    bool fresh(const std::optional<Time>& time) const { return time && std::abs(now - *time) < kFresh; }
    /// A turn is quick, so a gyro is missed sooner than other sensors.
    bool hasGyro() const { return fresh(rateAt) && now - *rateAt <= std::max(150 * kMillisecond, 4 * rateInterval); }
};

/// One kind of sensor that tells how the vehicle moves. Each source sees every sample, once the filter has been
/// carried to its time, and fuses what it can use.
class MotionSource {
public:
    virtual ~MotionSource() = default;
    virtual void add(const ImuSample&, LocalState&) {}
    virtual void add(const WheelSample&, LocalState&) {}
    /// The filter has been carried forward by this long.
    virtual void elapse(double /*seconds*/, LocalState&) {}
};

using MotionSourceFactory = std::unique_ptr<MotionSource> (*)(const Vehicle&);

}  // namespace cairn
