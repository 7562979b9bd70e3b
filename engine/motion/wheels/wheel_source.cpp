#include "engine/motion/wheels/wheel_source.hpp"

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/motion/wheels/kinematics.hpp"
#include "engine/motion/wheels/slip_rejection.hpp"
#include "engine/motion/wheels/speed_corrector.hpp"
#include "engine/motion/wheels/wheel_check.hpp"

namespace cairn {
namespace {

constexpr double kLeastDispute = 0.3;  // m/s
// With the wheels out of use:
constexpr double kDriftOfSpeed = 0.15;    // m/s^2, from the accelerometers' bias and errors of tilt
constexpr double kWorstSpeedError = 0.4;  // of the fastest that the vehicle has gone
constexpr double kSpeedMemory = 6.0;      // seconds after which the last speed is a better guess than theirs

class WheelSource : public MotionSource {
public:
    explicit WheelSource(const Vehicle& vehicle)
        : topic_(vehicle.wheelSensor.topic), wheels_(vehicle.wheels), corrector_(vehicle), check_(vehicle.wheels) {}

    void add(const ImuSample& sample, LocalState& local) override {
        if (local.shake) corrector_.addImu(sample.time, local.shake->rate, local.shake->force);
    }

    void add(const WheelSample& sample, LocalState& local) override {
        const bool wereOut = outOfUse(local);
        const std::optional<WheelSample> usable = check_.review(sample, local);
        report(local);
        if (!usable) {
            local.wheelsStand = false;
            return;
        }
        // The speed has drifted meanwhile, and wheels that come back must not be taken to spin.
        if (wereOut && local.wheelsAt)
            local.filter.reset(LocalEkf::kVelocity, local.filter.mean[LocalEkf::kVelocity], square(10.0));
        fuse(*usable, local);
        lastSpeed_ = local.filter.mean[LocalEkf::kVelocity];
    }

    /// Without the wheels the speed is the accelerometers' word, drawn back to the last one, and ever more in doubt.
    void elapse(double seconds, LocalState& local) override {
        if (!outOfUse(local)) {
            secondsOut_ = 0.0;
            return;
        }
        if (local.wheelsAt) {
            secondsOut_ += seconds;
            double& speed = local.filter.mean[LocalEkf::kVelocity];
            speed += std::min(1.0, seconds / kSpeedMemory) * (lastSpeed_ - speed);
            local.latest.slipDistance +=
                seconds * (0.1 + std::min(kDriftOfSpeed * secondsOut_, kWorstSpeedError * std::max(fastest_, 1.0)));
        }
        boundSpeed(local);
    }

private:
    bool outOfUse(const LocalState& local) const {
        return check_.fault() == notice::Fault::WheelsStand || !local.wheelsAt ||
               std::abs(local.now - *local.wheelsAt) > 2 * LocalState::kFresh;
    }

    /// Only a change that lasts is worth telling.
    void report(LocalState& local) {
        if (check_.fault() == told_) toldAt_ = local.now;
        if (std::abs(local.now - toldAt_) < kSecond) return;
        told_ = check_.fault();
        local.notices.push_back({local.now, notice::SensorFault{topic_, told_}});
    }

    void fuse(const WheelSample& sample, LocalState& local) {
        const double interval = local.wheelsAt ? std::clamp(toSeconds(sample.time - *local.wheelsAt), 0.0, 1.0) : 0.0;
        local.wheelsAt = local.now;
        local.wheelsStand = std::max(std::abs(sample.left), std::abs(sample.right)) < kStandingSpeed;
        fastest_ = std::max(fastest_, std::abs(sample.left + sample.right) / 2.0);
        local.latest.steering = sample.steering.value_or(0.0);
        slip_.observe(sample);

        const bool hasGyro = local.hasGyro();
        BodyTwist twist = twistFromWheels(
            wheels_, sample, hasGyro ? std::optional(local.filter.mean[LocalEkf::kRate + 2]) : std::nullopt);
        twist.ahead *= corrector_.factor(sample);
        fuseSpeed(local, twist.ahead, interval);
        local.filter.measure(LocalEkf::kVelocity + 1, twist.left, square(0.01));
        local.filter.measure(LocalEkf::kVelocity + 2, 0.0, square(0.01));
        if (!hasGyro && local.rateAt) twist.yawRate = standInForGyro(local, sample, twist, interval);
        if (!hasGyro) fuseWheelTurn(local, twist.yawRate);
        if (!local.fresh(local.forceAt))
            for (int axis = 0; axis < 3; ++axis) local.filter.reset(LocalEkf::kAcceleration + axis, 0.0, 1.0);
    }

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

    /// The filters count on the gyro that has failed, so the wheels' far larger errors are handed to them as its noise.
    double standInForGyro(LocalState& local, const WheelSample& sample, const BodyTwist& twist, double interval) const {
        const bool steered = wheels_.drive == Drive::Ackermann && sample.steering;
        const double yawRate =
            steered || !(check_.track() > 0.0) ? twist.yawRate : (sample.right - sample.left) / check_.track();
        local.latest.shakenYawVariance +=
            wheelYawVariance(std::abs(yawRate) * interval, std::abs(twist.ahead) * interval);
        return yawRate;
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

    std::string topic_;
    WheelGeometry wheels_;
    SpeedCorrector corrector_;
    WheelCheck check_;
    SlipRejection slip_;
    std::optional<Time> spinToTell_;
    notice::Fault told_ = notice::Fault::None;
    Time toldAt_ = 0;  // when that last held
    double fastest_ = 0.0;
    double lastSpeed_ = 0.0;
    double secondsOut_ = 0.0;
};

}  // namespace

std::unique_ptr<MotionSource> makeWheelSource(const Vehicle& vehicle) {
    return std::make_unique<WheelSource>(vehicle);
}

}  // namespace cairn
