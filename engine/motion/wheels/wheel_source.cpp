#include "engine/motion/wheels/wheel_source.hpp"

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/motion/wheels/kinematics.hpp"
#include "engine/motion/wheels/slip_rejection.hpp"
#include "engine/motion/wheels/speed_corrector.hpp"

namespace cairn {
namespace {

constexpr double kStandingSpeed = 0.005;
constexpr double kLeastDispute = 0.3;  // m/s

class WheelSource : public MotionSource {
public:
    explicit WheelSource(const Vehicle& vehicle) : wheels_(vehicle.wheels), corrector_(vehicle) {}

    void add(const ImuSample& sample, LocalState& local) override {
        if (local.shake) corrector_.addImu(sample.time, local.shake->rate, local.shake->force);
    }

    void add(const WheelSample& sample, LocalState& local) override {
        const double interval = local.wheelsAt ? std::clamp(toSeconds(sample.time - *local.wheelsAt), 0.0, 1.0) : 0.0;
        local.wheelsAt = local.now;
        local.wheelsStand = std::max(std::abs(sample.left), std::abs(sample.right)) < kStandingSpeed;
        fastest_ = std::max(fastest_, std::abs(sample.left + sample.right) / 2.0);
        local.latest.steering = sample.steering.value_or(0.0);
        slip_.observe(sample);

        const bool hasGyro = local.fresh(local.rateAt);
        BodyTwist twist = twistFromWheels(
            wheels_, sample, hasGyro ? std::optional(local.filter.mean[LocalEkf::kRate + 2]) : std::nullopt);
        twist.ahead *= corrector_.factor(sample);
        fuseSpeed(local, twist.ahead, interval);
        local.filter.measure(LocalEkf::kVelocity + 1, twist.left, square(0.01));
        local.filter.measure(LocalEkf::kVelocity + 2, 0.0, square(0.01));
        if (!hasGyro) fuseWheelTurn(local, twist.yawRate);
        if (!local.fresh(local.forceAt))
            for (int axis = 0; axis < 3; ++axis) local.filter.reset(LocalEkf::kAcceleration + axis, 0.0, 1.0);
    }

    /// With the wheels silent, the speed is the accelerometers' word alone.
    void elapse(double seconds, LocalState& local) override {
        if (local.wheelsAt && std::abs(local.now - *local.wheelsAt) <= 2 * LocalState::kFresh) return;
        if (local.wheelsAt) doubtSpeed(local, seconds);
        boundSpeed(local);
    }

private:
    /// Accelerometers alone run away, but the vehicle still cannot move sideways, nor faster than it ever has.
    void boundSpeed(LocalState& local) const {
        local.filter.measure(LocalEkf::kVelocity + 1, 0.0, square(0.1));
        local.filter.measure(LocalEkf::kVelocity + 2, 0.0, square(0.1));
        local.filter.mean[LocalEkf::kVelocity] =
            std::clamp(local.filter.mean[LocalEkf::kVelocity], -fastest_, fastest_);
    }

    static void doubtSpeed(LocalState& local, double seconds) {
        const double sigma = std::sqrt(local.filter.covariance(LocalEkf::kVelocity, LocalEkf::kVelocity));
        local.latest.slipDistance += seconds * (0.1 + std::min(sigma, 5.0));
    }

    void fuseSpeed(LocalState& local, double speed, double interval) {
        const double bodySpeed = local.filter.mean[LocalEkf::kVelocity];
        if (!local.fresh(local.forceAt)) return local.filter.measure(LocalEkf::kVelocity, speed, square(0.01));

        const bool wasSpinning = slip_.spinning();
        const std::optional<double> variance =
            slip_.weigh(local.now, speed,
                        {bodySpeed, local.filter.covariance(LocalEkf::kVelocity, LocalEkf::kVelocity),
                         local.filter.mean[LocalEkf::kAcceleration]});
        if (variance) {
            local.filter.measure(LocalEkf::kVelocity, speed, *variance);
            // Wheels and accelerometers that differ this much cannot both be right.
            const double dispute = std::abs(speed - local.filter.mean[LocalEkf::kVelocity]);
            if (dispute > kLeastDispute && slip_.spunLately(local.now)) local.latest.slipDistance += dispute * interval;
        } else {
            local.filter.mean[LocalEkf::kVelocity] = slip_.speedInSpin(bodySpeed, speed, interval);
            doubtSpeed(local, interval);
        }
        const double slip = std::abs(speed) > 0.1 ? 1.0 - local.filter.mean[LocalEkf::kVelocity] / speed : 0.0;
        local.latest.slip += std::min(1.0, interval / 0.3) * (std::clamp(slip, -1.0, 1.0) - local.latest.slip);

        if (slip_.spinning() && !wasSpinning) spinToTell_ = local.now;
        if (slip_.spinning() && spinToTell_ && local.now - *spinToTell_ > kSecond)
            local.notices.push_back({*std::exchange(spinToTell_, std::nullopt), notice::WheelsSpin{}});
    }

    static void fuseWheelTurn(LocalState& local, double yawRate) {
        local.latest.standing = local.wheelsStand;
        for (int axis = 0; axis < 2; ++axis) {
            local.filter.reset(LocalEkf::kRate + axis, 0.0, 0.01);
            if (!local.fresh(local.tiltAt) && !local.fresh(local.forceAt))
                local.filter.reset(LocalEkf::kRoll + axis, 0.0, 0.01);
        }
        if (!local.fresh(local.turnAt)) local.filter.measure(LocalEkf::kRate + 2, yawRate, square(0.01));
    }

    WheelGeometry wheels_;
    SpeedCorrector corrector_;
    SlipRejection slip_;
    std::optional<Time> spinToTell_;
    double fastest_ = 0.0;
};

}  // namespace

std::unique_ptr<MotionSource> makeWheelSource(const Vehicle& vehicle) {
    return std::make_unique<WheelSource>(vehicle);
}

}  // namespace cairn
