#include <fmt/format.h>

#include "engine/base/statistics.hpp"
#include "engine/calibration/calibrator.hpp"
#include "engine/calibration/imu_estimates.hpp"
#include "engine/calibration/square_mount.hpp"
#include "engine/io/ros/measurement_decoder.hpp"

namespace cairn {
namespace {

constexpr double kGrossError = radians(30.0);

Mat3 turnAbout(const Vec3& axis, double angle) {
    return Eigen::AngleAxisd(angle, axis).toRotationMatrix();
}

Measured inDegrees(const Measured& angle) {
    return {degrees(angle.value), degrees(angle.sigma)};
}

class ImuCalibrator {
public:
    ImuCalibrator(Calibrator& calibrator, std::size_t imu)
        : calibrator_(calibrator), index_(imu), sensor_(calibrator.vehicle().imus[imu]), given_(sensor_) {}

    void run() {
        mendGyroUnits();
        standUpright();
        removeBias();
        mendGyroSign();
        alignClock();
        faceAhead();
        level();
        measureNoise();
        describeMount();
    }

private:
    std::vector<DriveStretch> stretches() const { return calibrator_.stretches(index_); }
    const WheelGeometry& wheels() const { return calibrator_.vehicle().wheels; }
    std::string named(const std::string& what) const { return nameOfImu(sensor_) + " " + what; }

    void setMount(const Mat3& R_body_imu) {
        sensor_.T_body_sensor.linear() = R_body_imu;
        sensor_.mountGiven = true;
    }

    Mat3 mount() const { return sensor_.T_body_sensor.linear(); }

    Eigen::Index verticalAxis() const {
        Eigen::Index axis = 0;
        mount().row(2).cwiseAbs().maxCoeff(&axis);
        return axis;
    }

    template <typename Change>
    void changeSamples(const Change& change) {
        for (RecordedDrive& drive : calibrator_.drives) std::ranges::for_each(drive.imus[index_], change);
    }

    void mendGyroUnits() {
        std::vector<double> rates;
        changeSamples([&](const ImuSample& sample) {
            if (sample.angularVelocity) rates.push_back(bodyRate(sensor_, *sample.angularVelocity).norm());
        });
        if (!(quantile(rates, 0.95) > 6.0)) return;
        sensor_.gyroScale *= radians(1.0);
        calibrator_.warn(named("reports degrees per second, not radians; gyro_scale now converts them"));
    }

    void standUpright() {
        const std::optional<Upwards> up = findUpwards(stretches(), wheels(), biasSigma_);
        if (!up) return;
        if (up->force.norm() < 1.3 || up->force.norm() > 15.0) {
            calibrator_.warn(
                named(fmt::format("feels a gravity of {:.2f}; its acceleration should be in m/s^2, with "
                                  "gravity left in",
                                  up->force.norm())));
        }
        if (up->force.norm() < 0.7) return;
        feelsGravity_ = true;
        if (up->orientationInverted) switchConvention();
        if (up->force.normalized().z() > std::cos(kGrossError)) return;
        setMount(uprightMount(mount(), up->force));
    }

    void switchConvention() {
        const bool wasNed = sensor_.convention == ImuConvention::Ned;
        sensor_.convention = wasNed ? ImuConvention::Enu : ImuConvention::Ned;
        changeSamples([&](ImuSample& sample) {
            if (sample.orientation) sample.orientation = enuFromNed(*sample.orientation);  // its own inverse
        });
        calibrator_.warn(named(fmt::format("gives its orientation against {}; its convention now says so",
                                           wasNed ? "east, north, up" : "north, east, down")));
    }

    void removeBias() {
        constexpr double kWander = 2e-4;  // a MEMS gyro's bias moves about this much from one standstill to another
        const std::array<Measured, 3> rest = restingRate(stretches());
        const Mat3 toImu = sensor_.gyroScale.cwiseInverse().asDiagonal() * mount().transpose();
        const Vec3 bias = sensor_.gyroBias + toImu * Vec3(rest[0].value, rest[1].value, rest[2].value);
        const bool rested = std::isfinite(rest[2].sigma);
        const Vec3 sigmas =
            (toImu.cwiseAbs2() * Vec3(rest[0].sigma, rest[1].sigma, rest[2].sigma).cwiseAbs2()).cwiseSqrt();
        for (int axis = 0; axis < 3; ++axis) {
            const Measured measured = rested ? Measured{bias[axis], sigmas[axis]}.withFloor(kWander) : Measured();
            if (calibrator_.report(named(fmt::format("gyro bias {}", "xyz"[axis])), measured, sensor_.gyroBias[axis],
                                   "rad/s", "stand still for ten seconds")) {
                sensor_.gyroBias[axis] = bias[axis];
            }
        }
        if (rested) biasSigma_ = rest[2].withFloor(kWander).sigma;
        if (index_ == 0) calibrator_.yawBiasSigma = biasSigma_;
    }

    void mendGyroSign() {
        const Measured gain = turnGain(stretches(), wheels());
        if (!gain.excludes(0.0, 3.0)) {
            calibrator_.report(named("gyro sign"), {}, 0.0, "", "turn left and right through at least a right angle");
            return;
        }
        if (gain.value > 0.0) return;
        sensor_.gyroScale[verticalAxis()] *= -1.0;
        calibrator_.warn(
            named("turns the opposite way to the wheels, so gyro_scale now reverses it (if instead the left "
                  "and right wheels are swapped, a drive with GNSS or --truth will show it)"));
    }

    /// The first IMU's clock is the one that all other sensors are brought to.
    void alignClock() {
        const Measured delay = wheelDelay(stretches(), wheels()).withFloor(0.005);
        SensorChannel& moved = index_ == 0 ? static_cast<SensorChannel&>(calibrator_.vehicle().wheelSensor) : sensor_;
        const double change = index_ == 0 ? -delay.value : delay.value;
        const Measured offset = delay.sigma < 0.05 ? Measured{moved.timeOffset + change, delay.sigma} : Measured();
        if (!calibrator_.report(
                index_ == 0 ? "wheels time offset" : named("time offset"), offset, moved.timeOffset, "s",
                "steer sharply left and right a few times; offsets over a second must be set by hand")) {
            return;
        }
        moved.timeOffset += change;
        const auto shift = [&](auto& sample) { sample.time += fromSeconds(change); };
        if (index_ > 0) return changeSamples(shift);
        for (RecordedDrive& drive : calibrator_.drives) std::ranges::for_each(drive.wheels, shift);
    }

    void faceAhead() {
        constexpr double kSideSlip = radians(2.0);  // no vehicle moves quite the way it points
        const FeltMotion felt = compareAccelerations(stretches());
        if (index_ == 0) calibrator_.feltOverImplied = felt.gain;
        if (felt.tiltRatesReversed) {
            for (int axis = 0; axis < 3; ++axis) sensor_.gyroScale[axis] *= axis == verticalAxis() ? 1.0 : -1.0;
            calibrator_.warn(
                named("rolls and pitches the opposite way to its gravity, so gyro_scale now reverses those rates"));
        }
        Measured error = felt.yaw.sigma < radians(15.0) ? felt.yaw.withFloor(kSideSlip) : Measured();
        if (std::abs(error.value) > kGrossError) {
            const Mat3 before = mount();
            setMount(nearestSquareMount(turnAbout(Vec3::UnitZ(), -error.value) * before));
            error.value = wrapAngle(error.value + rpyFromRotation(mount() * before.transpose()).z());
        }
        trim(2, {-error.value, error.sigma}, "speed up and brake firmly in a straight line a few times");
    }

    void level() {
        const std::optional<Upwards> up = feelsGravity_ ? findUpwards(stretches(), wheels(), biasSigma_) : std::nullopt;
        const std::string remedy = "drive a full circle on even ground";
        const bool known = up && up->sigma < radians(10.0);
        trim(0, known ? Measured{std::atan2(up->force.y(), up->force.z()), up->sigma} : Measured(), remedy);
        trim(1, known ? Measured{std::asin(-up->force.normalized().x()), up->sigma} : Measured(), remedy);
    }

    /// Turns the mount about one of the body's axes, if the evidence is strong: a wrong tilt misleads the terrain cues.
    void trim(std::size_t axis, const Measured& turn, const std::string& remedy) {
        const std::string name = named(std::array{"mount trim, roll", "mount trim, pitch", "mount trim, yaw"}[axis]);
        if (!calibrator_.report(name, inDegrees(turn), 0.0, "deg", remedy)) return;
        calibrator_.result.findings.back().applied = turn.excludes(0.0, 3.0);
        if (turn.excludes(0.0, 3.0))
            setMount(turnAbout(Vec3::Unit(static_cast<Eigen::Index>(axis)), turn.value) * mount());
    }

    void measureNoise() {
        const auto [gyro, acceleration] = imuNoise(calibrator_.drives, index_);
        const auto settle = [&](const std::string& what, const Measured& noise, std::optional<double>& setting,
                                const std::string& unit) {
            // Vibration differs from one drive to the next, so a setting stands unless it is far off.
            const Measured usual = noise.value > 0.0 ? noise.withFloor(0.2 * noise.value) : Measured();
            if (calibrator_.report(named(what), usual, setting.value_or(-1.0), unit, "record that field of the IMU")) {
                setting = noise.value;
            }
        };
        const double scale = std::abs(sensor_.gyroScale[verticalAxis()]);
        settle("gyro noise", {scale * gyro.value, scale * gyro.sigma}, sensor_.gyroSigma, "rad/s");
        settle("accelerometer noise", acceleration, sensor_.accelerationSigma, "m/s^2");
    }

    void describeMount() {
        const double turned = Eigen::AngleAxisd(mount() * given_.T_body_sensor.linear().transpose()).angle();
        if (turned < kGrossError) return;
        calibrator_.warn(
            named(fmt::format("is mounted {:.0f} degrees from {}: its rpy_deg is now {}", degrees(turned),
                              given_.mountGiven ? "where it was said to be" : "the body's axes", rpyText(mount()))));
    }

    Calibrator& calibrator_;
    std::size_t index_;
    ImuSensor& sensor_;
    const ImuSensor given_;
    double biasSigma_ = Calibrator::kUnknownBias;
    bool feelsGravity_ = false;
};

}  // namespace

void calibrateImu(Calibrator& calibrator, std::size_t imu) {
    ImuCalibrator(calibrator, imu).run();
}

}  // namespace cairn
