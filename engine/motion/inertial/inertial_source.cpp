#include "engine/motion/inertial/inertial_source.hpp"

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/motion/inertial/imu_model.hpp"
#include "engine/motion/inertial/imu_watch.hpp"

namespace cairn {
namespace {

// An IMU's own attitude filter errs slowly, so its samples are far from independent.
constexpr double kTiltMemorySeconds = 3.0;
constexpr double kCompassMemorySeconds = 10.0;
constexpr double kCompassSigma = radians(1.0);

class InertialSource : public MotionSource {
public:
    explicit InertialSource(const Vehicle& vehicle)
        : imus_(vehicle.imus.begin(), vehicle.imus.end()),
          watches_(imus_.size()),
          hasCompass_(std::ranges::any_of(vehicle.imus,
                                          [](const ImuSensor& imu) { return imu.heading != Heading::Relative; })) {}

    using MotionSource::add;

    void add(const ImuSample& sample, LocalState& local) override {
        ImuModel& imu = imus_[sample.sensor];
        Watch& watch = watches_[sample.sensor];
        const bool frozen = watch.freeze.frozen(sample, !local.wheelsStand && local.fresh(local.wheelsAt));
        if (std::exchange(watch.frozen, frozen) != frozen)
            local.notices.push_back({local.now, notice::SensorFault{imu.sensor().topic, frozen ? notice::Fault::Frozen
                                                                                               : notice::Fault::None}});
        local.shake.reset();
        if (frozen) return;

        const BodyImu body = imu.read(sample, local.wheelsStand && local.fresh(local.wheelsAt), local.notices);
        local.yawRateBias = imus_.front().yawRateBias();
        if (sample.sensor == 0 && body.rate && body.forceAtSensor) local.shake = {*body.rate, *body.forceAtSensor};

        if (body.rate) fuseRate(local, body);
        if (body.rate) local.sway = watch.sway.add(*body.rate, body.interval);
        if (!local.latest.standing && !hasCompass_)
            local.latest.shakenYawVariance += body.shakenYawVariance / square(static_cast<double>(imus_.size()));
        if (body.rpy) fuseOrientation(local, body, imu.sensor(), watch.lastYaw);
        if (body.force) {
            if (!local.forceAt && !local.tiltAt) levelBy(local, *body.force);
            local.filter.measureSpecificForce(*body.force, imu.gravity(), body.forceVariance,
                                              !local.fresh(local.tiltAt));
            local.forceAt = local.now;
        }
    }

private:
    struct StampedYaw {
        Time time = 0;
        double yaw = 0.0;
    };

    struct Watch {
        FreezeWatch freeze;
        SwayMeter sway;
        bool frozen = false;
        std::optional<StampedYaw> lastYaw;
    };

    static void levelBy(LocalState& local, const Vec3& force) {
        local.filter.reset(LocalEkf::kRoll, std::atan2(force.y(), force.z()), square(0.1));
        local.filter.reset(LocalEkf::kPitch, std::atan2(-force.x(), force.tail<2>().norm()), square(0.1));
    }

    static void fuseRate(LocalState& local, const BodyImu& body) {
        local.rateAt = local.now;
        local.rateInterval = fromSeconds(body.interval);
        local.latest.standing = local.wheelsStand && local.fresh(local.wheelsAt) && std::abs(body.rate->z()) < 0.02 &&
                                std::abs(local.filter.mean[LocalEkf::kVelocity]) < 0.05;
        for (int axis = 0; axis < 3; ++axis)
            local.filter.measure(LocalEkf::kRate + axis, axis == 2 && local.latest.standing ? 0.0 : (*body.rate)[axis],
                                 body.rateVariance);
    }

    static void fuseOrientation(LocalState& local, const BodyImu& body, const ImuSensor& sensor,
                                std::optional<StampedYaw>& last) {
        // With no gyro to smooth by, the orientation is all there is.
        const double memory = local.fresh(local.rateAt) && local.tiltAt ? kTiltMemorySeconds / body.interval : 1.0;
        local.filter.measureAngle(LocalEkf::kRoll, body.rpy->x(), body.tiltVariance * memory);
        local.filter.measureAngle(LocalEkf::kPitch, body.rpy->y(), body.tiltVariance * memory);
        local.tiltAt = local.now;
        // A gyro that misses a sample now and then is still the better witness.
        if (!local.fresh(local.rateAt) && last && local.fresh(last->time)) {
            const double seconds = std::max(body.interval, toSeconds(local.now - last->time));
            local.filter.measure(LocalEkf::kRate + 2, wrapAngle(body.rpy->z() - last->yaw) / seconds, square(0.01));
            local.turnAt = local.now;
        }
        last = {local.now, body.rpy->z()};
        if (sensor.heading != Heading::Relative)
            fuseCompass(local, body.rpy->z() - sensor.declination.value_or(0.0), body.interval);
    }

    /// The compass keeps the local frame from turning, gently: a disturbed one must not steer the track.
    static void fuseCompass(LocalState& local, double yawFromEast, double interval) {
        const double offset = yawFromEast - local.filter.mean[LocalEkf::kYaw];
        if (!local.compassOffset) local.compassOffset = offset;
        const double innovation = wrapAngle(offset - *local.compassOffset);
        const double disturbance = std::max(1.0, std::abs(innovation) / (3.0 * kCompassSigma));
        local.filter.covariance(LocalEkf::kYaw, LocalEkf::kYaw) += square(2e-3) * interval;
        local.filter.update(LocalEkf::kYaw, innovation,
                            square(kCompassSigma) * disturbance * kCompassMemorySeconds / interval);
    }

    std::vector<ImuModel> imus_;
    std::vector<Watch> watches_;
    bool hasCompass_;  // it then bounds the heading, however the gyro is shaken
};

}  // namespace

std::unique_ptr<MotionSource> makeInertialSource(const Vehicle& vehicle) {
    return std::make_unique<InertialSource>(vehicle);
}

}  // namespace cairn
