#pragma once

#include <memory>
#include <optional>

#include "engine/motion/local_estimate.hpp"
#include "engine/sensors/event.hpp"
#include "engine/sensors/measurement.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// The local filter: wheels and IMUs in, a pose that never jumps out. A few microseconds a sample.
class DeadReckoner {
public:
    explicit DeadReckoner(const Vehicle& vehicle);
    ~DeadReckoner();

    /// A sample older than the state is fused as if current; a pause of seconds, or a step back, is not motion.
    void add(const ImuSample& sample);
    void add(const WheelSample& sample);

    /// Empty before the first sample.
    const std::optional<LocalEstimate>& estimate() const;
    /// T_local_body within the last ten seconds, or extrapolated up to half a second ahead.
    std::optional<Pose3> poseAt(Time time) const;
    /// The yaw from true east by the IMU's compass, where it has one; its bias is the global filter's to estimate.
    std::optional<double> compassYaw() const;
    /// What is taken off the gyro's yaw rate, as learned while standing; empty until the vehicle has stood.
    std::optional<double> yawRateBias() const;
    /// What has happened since the last call: spinning wheels, gravity on the wrong axis, unknown noise.
    std::vector<Event> takeEvents();

private:
    class State;
    std::unique_ptr<State> state_;
};

}  // namespace cairn
