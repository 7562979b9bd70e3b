#include "engine/motion/dead_reckoner.hpp"

#include <deque>
#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/motion/inertial/imu_model.hpp"
#include "engine/motion/local_ekf.hpp"
#include "engine/motion/wheels/kinematics.hpp"
#include "engine/motion/wheels/slip_rejection.hpp"
#include "engine/motion/wheels/speed_corrector.hpp"
#include "engine/sensors/validity.hpp"

namespace cairn {
namespace {

constexpr Time kLongestStep = kSecond;  // a longer pause is a gap in the data, and is not integrated
constexpr Time kHistory = 10 * kSecond;
constexpr Time kFresh = 500 * kMillisecond;
constexpr double kStandingSpeed = 0.005;
constexpr double kLeastDispute = 0.3;  // m/s
// An IMU's own attitude filter errs slowly, so its samples are far from independent.
constexpr double kTiltMemorySeconds = 3.0;
constexpr double kCompassMemorySeconds = 10.0;
constexpr double kCompassSigma = radians(1.0);

}  // namespace

class DeadReckoner::State {
public:
    explicit State(const Vehicle& vehicle) : wheels_(vehicle.wheels), corrector_(vehicle) {
        for (const ImuSensor& sensor : vehicle.imus) imus_.emplace_back(sensor);
    }

    void add(const ImuSample& sample) {
        if (sample.sensor >= imus_.size()) return;
        advanceTo(sample.time);
        ImuModel& imu = imus_[sample.sensor];
        const BodyImu body = imu.read(sample, wheelsStand_ && fresh(wheelsAt_), events);
        if (sample.sensor == 0 && body.rate && body.forceAtSensor)
            corrector_.addImu(sample.time, *body.rate, *body.forceAtSensor);

        if (body.rate) fuseRate(body);
        if (!latest_.standing)
            latest_.shakenYawVariance += body.shakenYawVariance / square(static_cast<double>(imus_.size()));
        if (body.rpy) fuseOrientation(body, imu.sensor());
        if (body.force) {
            if (!forceAt_ && !tiltAt_) levelBy(*body.force);
            filter_.measureSpecificForce(*body.force, imu.gravity(), body.forceVariance, !fresh(tiltAt_));
            forceAt_ = now_;
        }
        publish();
    }

    void add(const WheelSample& sample) {
        const double interval = wheelsAt_ ? std::clamp(toSeconds(sample.time - *wheelsAt_), 0.0, 1.0) : 0.0;
        advanceTo(sample.time);
        wheelsAt_ = now_;
        wheelsStand_ = std::max(std::abs(sample.left), std::abs(sample.right)) < kStandingSpeed;
        fastest_ = std::max(fastest_, std::abs(sample.left + sample.right) / 2.0);
        latest_.steering = sample.steering.value_or(0.0);
        slip_.observe(sample);

        const bool hasGyro = fresh(rateAt_);
        BodyTwist twist =
            twistFromWheels(wheels_, sample, hasGyro ? std::optional(filter_.mean[LocalEkf::kRate + 2]) : std::nullopt);
        twist.ahead *= corrector_.factor(sample);
        fuseSpeed(twist.ahead, interval);
        filter_.measure(LocalEkf::kVelocity + 1, twist.left, square(0.01));
        filter_.measure(LocalEkf::kVelocity + 2, 0.0, square(0.01));
        if (!hasGyro) fuseWheelTurn(twist.yawRate);
        if (!fresh(forceAt_))
            for (int axis = 0; axis < 3; ++axis) filter_.reset(LocalEkf::kAcceleration + axis, 0.0, 1.0);
        publish();
    }

    std::optional<Pose3> poseAt(Time time) const {
        if (history_.empty() || time < history_.front().time || time > now_ + kFresh) return std::nullopt;
        if (time >= now_) {
            const LocalEkf::Vector ahead = LocalEkf::propagated(filter_.mean, toSeconds(time - now_));
            return poseFromXyzRpy(ahead.head<3>(), ahead.segment<3>(LocalEkf::kRoll));
        }
        const auto after = std::ranges::upper_bound(history_, time, {}, &StampedPose::time);
        const StampedPose& before = *std::prev(after);
        return interpolate(before.pose, after->pose,
                           toSeconds(time - before.time) / toSeconds(after->time - before.time));
    }

    std::optional<double> compassYaw() const {
        return compassOffset_ ? std::optional(wrapAngle(filter_.mean[LocalEkf::kYaw] + *compassOffset_)) : std::nullopt;
    }

    std::optional<double> yawRateBias() const { return imus_.empty() ? std::nullopt : imus_.front().yawRateBias(); }

    std::optional<LocalEstimate> estimate;
    std::vector<Event> events;

private:
    bool fresh(const std::optional<Time>& time) const { return time && std::abs(now_ - *time) < kFresh; }

    void advanceTo(Time time) {
        if (!estimate || std::abs(time - now_) > kLongestStep) {
            now_ = time;
            history_.clear();
            for (const int index : {LocalEkf::kRoll, LocalEkf::kPitch}) filter_.reset(index, filter_.mean[index], 0.1);
            filter_.reset(LocalEkf::kVelocity, 0.0, 400.0);
            tiltAt_ = forceAt_ = std::nullopt;
        }
        if (time <= now_) return;
        const double seconds = toSeconds(time - std::exchange(now_, time));
        if (latest_.standing) holdStill();
        const Vec2 from = filter_.mean.head<2>();
        filter_.predict(seconds);
        latest_.travelled += (filter_.mean.head<2>() - from).norm();
        // With the wheels silent, the speed is the accelerometers' word alone.
        if (wheelsAt_ && std::abs(now_ - *wheelsAt_) <= 2 * kFresh) return;
        if (wheelsAt_) doubtSpeed(seconds);
        boundSpeed();
    }

    void holdStill() {
        for (int axis = 0; axis < 3; ++axis) filter_.reset(LocalEkf::kVelocity + axis, 0.0, square(0.01));
        filter_.reset(LocalEkf::kRate + 2, 0.0, square(0.01));
    }

    /// Accelerometers alone run away, but the vehicle still cannot move sideways, nor faster than it ever has.
    void boundSpeed() {
        filter_.measure(LocalEkf::kVelocity + 1, 0.0, square(0.1));
        filter_.measure(LocalEkf::kVelocity + 2, 0.0, square(0.1));
        filter_.mean[LocalEkf::kVelocity] = std::clamp(filter_.mean[LocalEkf::kVelocity], -fastest_, fastest_);
    }

    void doubtSpeed(double seconds) {
        const double sigma = std::sqrt(filter_.covariance(LocalEkf::kVelocity, LocalEkf::kVelocity));
        latest_.slipDistance += seconds * (0.1 + std::min(sigma, 5.0));
    }

    void levelBy(const Vec3& force) {
        filter_.reset(LocalEkf::kRoll, std::atan2(force.y(), force.z()), square(0.1));
        filter_.reset(LocalEkf::kPitch, std::atan2(-force.x(), force.tail<2>().norm()), square(0.1));
    }

    void fuseRate(const BodyImu& body) {
        rateAt_ = now_;
        latest_.standing = wheelsStand_ && fresh(wheelsAt_) && std::abs(body.rate->z()) < 0.02 &&
                           std::abs(filter_.mean[LocalEkf::kVelocity]) < 0.05;
        for (int axis = 0; axis < 3; ++axis)
            filter_.measure(LocalEkf::kRate + axis, axis == 2 && latest_.standing ? 0.0 : (*body.rate)[axis],
                            body.rateVariance);
    }

    void fuseOrientation(const BodyImu& body, const ImuSensor& sensor) {
        // With no gyro to smooth by, the orientation is all there is.
        const double memory = fresh(rateAt_) && tiltAt_ ? kTiltMemorySeconds / body.interval : 1.0;
        filter_.measureAngle(LocalEkf::kRoll, body.rpy->x(), body.tiltVariance * memory);
        filter_.measureAngle(LocalEkf::kPitch, body.rpy->y(), body.tiltVariance * memory);
        tiltAt_ = now_;
        if (!body.rate && lastImuYaw_) {
            filter_.measure(LocalEkf::kRate + 2, wrapAngle(body.rpy->z() - *lastImuYaw_) / body.interval, square(0.01));
            turnAt_ = now_;
        }
        if (!body.rate) lastImuYaw_ = body.rpy->z();
        if (sensor.heading != Heading::Relative)
            fuseCompass(body.rpy->z() - sensor.declination.value_or(0.0), body.interval);
    }

    /// The compass keeps the local frame from turning, gently: a disturbed one must not steer the track.
    void fuseCompass(double yawFromEast, double interval) {
        const double offset = yawFromEast - filter_.mean[LocalEkf::kYaw];
        if (!compassOffset_) compassOffset_ = offset;
        const double innovation = wrapAngle(offset - *compassOffset_);
        const double disturbance = std::max(1.0, std::abs(innovation) / (3.0 * kCompassSigma));
        filter_.covariance(LocalEkf::kYaw, LocalEkf::kYaw) += square(2e-3) * interval;
        filter_.update(LocalEkf::kYaw, innovation,
                       square(kCompassSigma) * disturbance * kCompassMemorySeconds / interval);
    }

    void fuseSpeed(double speed, double interval) {
        const double bodySpeed = filter_.mean[LocalEkf::kVelocity];
        if (!fresh(forceAt_)) return filter_.measure(LocalEkf::kVelocity, speed, square(0.01));

        const bool wasSpinning = slip_.spinning();
        const std::optional<double> variance =
            slip_.weigh(now_, speed,
                        {bodySpeed, filter_.covariance(LocalEkf::kVelocity, LocalEkf::kVelocity),
                         filter_.mean[LocalEkf::kAcceleration]});
        if (variance) {
            filter_.measure(LocalEkf::kVelocity, speed, *variance);
            // Wheels and accelerometers that differ this much cannot both be right.
            const double dispute = std::abs(speed - filter_.mean[LocalEkf::kVelocity]);
            if (dispute > kLeastDispute && slip_.spunLately(now_)) latest_.slipDistance += dispute * interval;
        } else {
            filter_.mean[LocalEkf::kVelocity] = slip_.speedInSpin(bodySpeed, speed, interval);
            doubtSpeed(interval);
        }
        const double slip = std::abs(speed) > 0.1 ? 1.0 - filter_.mean[LocalEkf::kVelocity] / speed : 0.0;
        latest_.slip += std::min(1.0, interval / 0.3) * (std::clamp(slip, -1.0, 1.0) - latest_.slip);

        if (slip_.spinning() && !wasSpinning) spinToTell_ = now_;
        if (slip_.spinning() && spinToTell_ && now_ - *spinToTell_ > kSecond)
            events.push_back({*std::exchange(spinToTell_, std::nullopt), Severity::Warning, "wheel-spin",
                              "the wheels are spinning; the speed comes from the accelerometer"});
    }

    void fuseWheelTurn(double yawRate) {
        latest_.standing = wheelsStand_;
        for (int axis = 0; axis < 2; ++axis) {
            filter_.reset(LocalEkf::kRate + axis, 0.0, 0.01);
            if (!fresh(tiltAt_) && !fresh(forceAt_)) filter_.reset(LocalEkf::kRoll + axis, 0.0, 0.01);
        }
        if (!fresh(turnAt_)) filter_.measure(LocalEkf::kRate + 2, yawRate, square(0.01));
    }

    void publish() {
        latest_.time = now_;
        latest_.T_local_body = filter_.pose();
        latest_.velocity = filter_.mean.segment<3>(LocalEkf::kVelocity);
        latest_.angularVelocity = filter_.mean.segment<3>(LocalEkf::kRate);
        latest_.acceleration = filter_.mean.segment<3>(LocalEkf::kAcceleration);
        estimate = latest_;
        if (!history_.empty() && history_.back().time == now_) history_.pop_back();
        history_.push_back({now_, latest_.T_local_body});
        while (history_.front().time < now_ - kHistory) history_.pop_front();
    }

    WheelGeometry wheels_;
    SpeedCorrector corrector_;
    std::vector<ImuModel> imus_;
    LocalEkf filter_;
    SlipRejection slip_;
    LocalEstimate latest_;
    std::deque<StampedPose> history_;
    Time now_ = 0;
    std::optional<Time> wheelsAt_;  // when each kind of measurement was last fused
    std::optional<Time> rateAt_;
    std::optional<Time> turnAt_;
    std::optional<Time> tiltAt_;
    std::optional<Time> forceAt_;
    std::optional<Time> spinToTell_;
    std::optional<double> lastImuYaw_;
    std::optional<double> compassOffset_;
    double fastest_ = 0.0;
    bool wheelsStand_ = false;
};

DeadReckoner::DeadReckoner(const Vehicle& vehicle) : state_(std::make_unique<State>(vehicle)) {}
DeadReckoner::~DeadReckoner() = default;

void DeadReckoner::add(const ImuSample& sample) {
    if (const std::optional<ImuSample> usable = usablePart(sample)) state_->add(*usable);
}

void DeadReckoner::add(const WheelSample& sample) {
    if (isUsable(sample)) state_->add(sample);
}

const std::optional<LocalEstimate>& DeadReckoner::estimate() const {
    return state_->estimate;
}

std::optional<Pose3> DeadReckoner::poseAt(Time time) const {
    return state_->poseAt(time);
}

std::optional<double> DeadReckoner::compassYaw() const {
    return state_->compassYaw();
}

std::optional<double> DeadReckoner::yawRateBias() const {
    return state_->yawRateBias();
}

std::vector<Event> DeadReckoner::takeEvents() {
    return std::exchange(state_->events, {});
}

}  // namespace cairn
