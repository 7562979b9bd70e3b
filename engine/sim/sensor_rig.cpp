#include "engine/sim/sensor_rig.hpp"

#include <deque>

#include "engine/base/statistics.hpp"
#include "engine/sim/lidar.hpp"

namespace cairn {
namespace {

constexpr double kStep = toSeconds(kSimulationStep);
constexpr double kGravity = 9.80665;
constexpr std::size_t kWheelSteps = 4;
constexpr std::size_t kSlowSteps = 20;

Vec3 normalVector(Random& random, double sigma) {
    Vec3 drawn;
    for (double& value : drawn) value = random.normal(sigma);
    return drawn;
}

/// An error that wanders, and forgets its past within about `memory` seconds.
class Drift {
public:
    Drift(double sigma, double memory) : sigma_(sigma), memory_(memory) {}

    const Vec3& after(double seconds, Random& random) {
        const double kept = std::exp(-seconds / memory_);
        value_ = kept * value_ + normalVector(random, sigma_ * std::sqrt(1.0 - square(kept)));
        return value_;
    }

private:
    double sigma_;
    double memory_;
    Vec3 value_ = Vec3::Zero();
};

class SensorRig : public MeasurementSource {
public:
    SensorRig(const World& world, std::shared_ptr<const Motion> motion, Vehicle vehicle, DriveOptions options)
        : crs_(world.crs),
          motion_(std::move(motion)),
          vehicle_(std::move(vehicle)),
          options_(std::move(options)),
          random_(options_.seed + 2),
          gnssRandom_(options_.seed + 3),
          convergence_(crs_.gridYawOfTrueEast(world.bounds.centre())),
          T_body_imu_(vehicle_.imus.front().T_body_sensor * poseFromXyzRpy(Vec3::Zero(), faults_.imuMisalignment)) {
        if (!vehicle_.lidars.empty()) lidar_.emplace(world, vehicle_.lidars.front().T_body_sensor, options_.seed + 4);
    }

    std::optional<Measurement> next() override {
        while (waiting_.empty() && step_ + 2 < motion_->poses.size()) senseNextStep();
        if (waiting_.empty()) return std::nullopt;
        Measurement measurement = std::move(waiting_.front());
        waiting_.pop_front();
        return measurement;
    }

    double fractionRead() const override {
        return static_cast<double>(step_) / static_cast<double>(motion_->poses.size() - 2);
    }

private:
    void senseNextStep() {
        const auto& poses = motion_->poses;
        ++step_;
        const Pose3 change = poses[step_ - 1].pose.inverse() * poses[step_ + 1].pose;
        const Eigen::AngleAxisd turn(change.linear());
        velocity_ = change.translation() / (2.0 * kStep);
        rate_ = turn.axis() * turn.angle() / (2.0 * kStep);

        waiting_.emplace_back(imu());
        if (step_ % kWheelSteps == 0) waiting_.emplace_back(wheels());
        if (step_ % kSlowSteps == 0 && vehicle_.gnss) waiting_.emplace_back(gnss());
        if (step_ % kSlowSteps == 15 && lidar_)
            waiting_.emplace_back(lidar_->scan(*motion_, now() - SimulatedLidar::kSweep));
    }

    Time now() const { return motion_->poses[step_].time; }

    ImuSample imu() {
        const auto placeAt = [&](std::size_t step) { return motion_->poses[step].pose * T_body_imu_.translation(); };
        const Vec3 acceleration = (placeAt(step_ + 1) - 2.0 * placeAt(step_) + placeAt(step_ - 1)) / square(kStep);
        const Mat3 R_map_body = motion_->poses[step_].pose.linear();
        const Mat3 R_map_imu = R_map_body * T_body_imu_.linear();
        const Traction& traction = motion_->traction[step_];
        const double shaking = (velocity_.norm() + 0.15 * traction.spin) * (0.22 - 0.15 * traction.softness);
        const Vec3 attitudeError = attitudeDrift_.after(kStep, random_).cwiseProduct(Vec3(1.0, 1.0, 4.0)) +
                                   Vec3(0.0, 0.0, faults_.compassBias - convergence_);

        ImuSample sample;
        sample.time = now();
        sample.orientation = Eigen::Quaterniond(rotationFromRpy(attitudeError) * R_map_imu);
        sample.angularVelocity = faults_.gyroScale * T_body_imu_.linear().transpose() * rate_ + faults_.gyroBias +
                                 normalVector(random_, std::hypot(faults_.gyroSigma, 0.012 * shaking));
        sample.acceleration = R_map_imu.transpose() * (acceleration + kGravity * Vec3::UnitZ()) +
                              normalVector(random_, std::hypot(faults_.accelerationSigma, shaking));
        sample.tiltVariance = square(radians(0.3));
        sample.yawVariance = square(radians(1.0));
        sample.angularVelocityVariance = square(2.0 * faults_.gyroSigma);
        sample.accelerationVariance = square(0.2);
        return sample;
    }

    WheelSample wheels() {
        const Traction& traction = motion_->traction[step_];
        const double grade = motion_->poses[step_].pose.linear()(2, 0);
        const double slip =
            std::lerp(faults_.firmSlip, faults_.softSlip, traction.softness) + faults_.slipPerGrade * grade;
        const double ahead = (velocity_.x() / (1.0 - slip) + traction.spin) / faults_.radiusRatio;
        const double turning = rate_.z() * faults_.effectiveTrack / 2.0;
        const auto encoder = [&](double speed) { return std::abs(speed) < 2e-3 ? 0.0 : speed + random_.normal(0.012); };
        return {now(), encoder(ahead - turning), encoder(ahead + turning), std::nullopt};
    }

    GnssFix gnss() {
        const double clock = toSeconds(now() - motion_->poses.front().time);
        Vec3 antenna = motion_->poses[step_].pose * vehicle_.gnss->T_body_sensor.translation();
        antenna += gnssDrift_.after(kSlowSteps * kStep, gnssRandom_);
        antenna += normalVector(gnssRandom_, 0.3 * faults_.gnssSigma);
        if (options_.spoofedAt)
            antenna += faults_.spoofingDrag * std::max(0.0, clock - *options_.spoofedAt) * Vec3(0.6, 0.8, 0.0);

        GnssFix fix;
        fix.time = now();
        const auto place = crs_.toLatLon(antenna.head<2>());
        if (!place || (options_.gnssLostAt && clock >= *options_.gnssLostAt)) return fix;
        fix.valid = true;
        fix.position = *place;
        fix.ellipsoidalHeight = antenna.z();
        fix.covariance = square(1.2 * faults_.gnssSigma) * Mat2::Identity();
        return fix;
    }

    const RigFaults faults_;
    Crs crs_;
    std::shared_ptr<const Motion> motion_;
    Vehicle vehicle_;
    DriveOptions options_;
    Random random_;
    Random gnssRandom_;
    double convergence_;
    Pose3 T_body_imu_;
    std::optional<SimulatedLidar> lidar_;
    Drift attitudeDrift_{radians(0.15), 15.0};
    Drift gnssDrift_{faults_.gnssSigma, 40.0};
    std::size_t step_ = 0;
    Vec3 velocity_ = Vec3::Zero();
    Vec3 rate_ = Vec3::Zero();
    std::deque<Measurement> waiting_;
};

template <typename Sensor>
Sensor mounted(const std::string& topic, const Vec3& place, const Vec3& rpy = Vec3::Zero()) {
    Sensor sensor;
    sensor.topic = topic;
    sensor.T_body_sensor = poseFromXyzRpy(place, rpy);
    sensor.mountGiven = true;
    return sensor;
}

}  // namespace

Vehicle simulatedVehicle(bool lidar, bool gnss) {
    Vehicle vehicle;
    vehicle.name = "simulated";
    vehicle.wheels.radius = 0.3;
    vehicle.wheels.width = 0.25;
    vehicle.wheels.track = 1.1;
    vehicle.wheels.base = 0.95;
    vehicle.wheelSensor.topic = "/joint_states";
    vehicle.wheelSensor.left = {"left_wheel"};
    vehicle.wheelSensor.right = {"right_wheel"};
    vehicle.imus = {mounted<ImuSensor>("/imu/data", {0.2, 0.1, 0.45}, {0.0, 0.0, kPi / 2.0})};
    vehicle.imus.front().heading = Heading::Absolute;
    if (gnss) vehicle.gnss = mounted<GnssSensor>("/gnss/fix", {-0.35, 0.0, 1.3});
    if (lidar) vehicle.lidars = {mounted<LidarSensor>("/points", {0.15, 0.0, 1.9})};
    return vehicle;
}

std::unique_ptr<MeasurementSource> senseMotion(const World& world, std::shared_ptr<const Motion> motion,
                                               const Vehicle& vehicle, const DriveOptions& options) {
    return std::make_unique<SensorRig>(world, std::move(motion), vehicle, options);
}

}  // namespace cairn
