#include "engine/calibration/checks/imu_check.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/calibration/square_mount.hpp"
#include "engine/calibration/stretch.hpp"
#include "engine/sensors/validity.hpp"

namespace cairn {
namespace {

constexpr double kLeastSeconds = 3.0;
constexpr double kLeastTurning = 1.5;
constexpr double kLeastGravity = 0.6;
constexpr double kSteepestCosine = 0.7;  // no ground vehicle stays on a slope of 45 degrees

}  // namespace

ImuCheck::ImuCheck(const Vehicle& vehicle, std::size_t imu, FaultListener onFault)
    : sensor_(vehicle.imus[imu]), wheelSensor_(vehicle.wheelSensor), index_(imu), onFault_(std::move(onFault)) {}

void ImuCheck::MeanVector::add(const Vec3& value) {
    constexpr double kWild = 1e5;  // beyond what any unit explains
    if (!(value.norm() < kWild)) return;
    sum += value;
    ++count;
}

void ImuCheck::add(const ImuSample& sample) {
    spoke_ = true;
    tellsTurning_ = tellsTurning_ || sample.angularVelocity || sample.orientation;
    // Values that are out of range count here, since a wrong unit puts them there.
    if (sample.angularVelocity) rateInWindow_.add(bodyRate(sensor_, *sample.angularVelocity));
    if (sample.acceleration) force_.add(bodyForce(sensor_, *sample.acceleration));
    const std::optional<ImuSample> usable = usablePart(sample);
    if (!usable || !usable->orientation) return;
    const Mat3 R_world_imu = usable->orientation->normalized().toRotationMatrix();
    if (usable->acceleration) forceInWorld_.add(R_world_imu * *usable->acceleration);
    const double yaw = rpyFromRotation(R_world_imu * sensor_.T_body_sensor.linear().transpose()).z();
    yawChangeInWindow_ = yawChangeInWindow_.value_or(0.0) + wrapAngle(yaw - yaw_.value_or(yaw));
    yaw_ = yaw;
}

void ImuCheck::judge(double seconds, const std::optional<WheelWindow>& wheels) {
    const MeanVector rate = std::exchange(rateInWindow_, {});
    const std::optional<double> yawChange = std::exchange(yawChangeInWindow_, std::nullopt);
    if (!std::exchange(spoke_, false)) return yaw_.reset();
    // A gyro's bias is all that it shows while the wheels go straight.
    if (wheels && std::abs(wheels->turn) > 0.02) {
        if (rate.count > 0.0) gyroWithWheels_.add(rate.value().z() * seconds, wheels->turn);
        if (yawChange) orientationWithWheels_.add(*yawChange, wheels->turn);
    }
    if (wheels) {
        wheelsAhead_ += std::abs(wheels->distance);
        wheelsOpposed_ += std::abs(wheels->opposedDistance);
    }
    if ((seconds_ += seconds) < kLeastSeconds) return;
    judgeGravity();
    judgeOrientation();
    if (!toldOfGravity_ || force_.value().normalized().z() > kSteepestCosine)
        judgeTurning();  // else the mount explains it
}

void ImuCheck::judgeGravity() {
    if (force_.count == 0.0) return;
    const Vec3 force = force_.value();
    if (force.norm() < kLeastGravity) {
        tell(toldOfGravity_, fmt::format("feels a gravity of only {:.2f} m/s^2", force.norm()),
             "have its driver leave gravity in the acceleration, for the tilt and the wheels' slip are told by it");
    } else if (force.norm() > 20.0) {
        const bool toldOfG = sensor_.units.contains("acc");
        tell(toldOfGravity_, fmt::format("feels a gravity of {:.0f} m/s^2", force.norm()),
             toldOfG ? "correct " + key("units") : "have its driver send the acceleration in m/s^2 or in g");
    } else if (force.normalized().z() < kSteepestCosine) {
        const Mat3 upright = uprightMount(sensor_.T_body_sensor.linear(), force);
        tell(toldOfGravity_,
             fmt::format("feels gravity {:.0f} degrees from the body's z axis",
                         degrees(std::acos(force.normalized().z()))),
             fmt::format("{}: {} stands it upright, and `cairn calibrate` finds which way it faces", key("rpy_deg"),
                         rpyText(upright)),
             [upright](ImuSensor& imu) {
                 imu.T_body_sensor.linear() = upright;
                 imu.mountGiven = true;
             });
    }
}

void ImuCheck::judgeOrientation() {
    if (forceInWorld_.count == 0.0 || force_.value().norm() < kLeastGravity) return;
    const double up = forceInWorld_.value().normalized().z();
    if (up > kSteepestCosine) return;
    if (up > -kSteepestCosine)
        return tell(toldOfOrientation_,
                    fmt::format("its orientation puts the gravity that it feels {:.0f} degrees from the vertical",
                                degrees(std::acos(up))),
                    "have its driver give both on the same axes, and the quaternion as x, y, z, w");
    const bool isNed = sensor_.convention == ImuConvention::Ned;
    tell(toldOfOrientation_, "its orientation has the gravity that it feels upside down",
         fmt::format("set {}: {}", key("convention"), isNed ? "enu" : "ned"),
         [isNed](ImuSensor& imu) { imu.convention = isNed ? ImuConvention::Enu : ImuConvention::Ned; });
}

void ImuCheck::judgeTurning() {
    if (!tellsTurning_)
        return tell(toldOfTurning_,
                    "gives neither rates nor an orientation, or marks them absent by a covariance of -1",
                    "choose another topic for " + key("topic"));
    const double gain = gyroWithWheels_.gain();
    const bool related = gyroWithWheels_.holdsOver(kLeastTurning);
    if (related && std::abs(gain) > 15.0 && std::abs(gain) < 150.0) {
        tell(toldOfTurning_, fmt::format("its gyro turns {:.0f} times as fast as the wheels do", std::abs(gain)),
             fmt::format("set {}: {{gyro: deg/s}}, unless the wheels' unit is wrong", key("units")),
             [](ImuSensor& imu) {
                 imu.units["gyro"] = "deg/s";
                 imu.gyroBias *= radians(1.0);
             });
    } else if (wheelsOpposed_ > 10.0 + 3.0 * wheelsAhead_ && gyroWithWheels_.extent() > 0.0 &&
               gyroWithWheels_.sizeRatio() < 0.2) {
        if (!std::exchange(toldOfTurning_, true))
            onFault_({topicOr(wheelSensor_, "wheels"),
                      "the two sides turn opposite ways, while the gyro shows that the vehicle does not spin",
                      "put a minus before the joints of the side that counts backwards, in sensors.wheels"});
    } else if (related && gain < -0.2) {
        blameReversedTurn();
    } else if (gyroWithWheels_.extent() > 2.0 * kPi && gyroWithWheels_.sizeRatio() < 0.05) {
        tell(toldOfTurning_,
             fmt::format("its gyro shows {:.1f} % of the wheels' turning", 100.0 * gyroWithWheels_.sizeRatio()),
             "unless the wheels were off the ground, check its driver, its unit and the wheels' unit");
    } else if (related && orientationWithWheels_.holdsOver(kLeastTurning) && orientationWithWheels_.gain() < -0.2) {
        tell(toldOfOrientation_, "its orientation turns the opposite way to its gyro and the wheels",
             "have its driver give a yaw, which grows to the left, and not a compass heading");
    }
}

/// The IMU's own orientation is the third witness.
void ImuCheck::blameReversedTurn() {
    if (!orientationWithWheels_.holdsOver(kLeastTurning / 2.0) || toldOfOrientation_)
        return tell(toldOfTurning_, "its gyro turns the opposite way to the wheels",
                    fmt::format("either reverse {}, or swap the wheels' left and right; with GNSS, `cairn calibrate` "
                                "tells which",
                                key("gyro_scale")));
    if (orientationWithWheels_.gain() > 0.0) {
        Eigen::Index vertical = 0;
        sensor_.T_body_sensor.linear().row(2).cwiseAbs().maxCoeff(&vertical);
        return tell(toldOfTurning_, "its gyro turns the opposite way to its own orientation and the wheels",
                    fmt::format("reverse the sign of {} for its {} axis", key("gyro_scale"), "xyz"[vertical]),
                    [vertical](ImuSensor& imu) { imu.gyroScale[vertical] *= -1.0; });
    }
    if (std::exchange(toldOfTurning_, true)) return;
    InputFault fault{
        topicOr(wheelSensor_, "wheels"),
        "they turn the opposite way to both the gyro and the orientation of " + topicOr(sensor_, "the IMU"),
        "reverse the sign of the yaw rate in their driver"};
    if (!wheelSensor_.left.empty()) {
        fault.remedy = "swap sensors.wheels.left and right";
        fault.mend = [given = wheelSensor_](Vehicle& vehicle) {
            vehicle.wheelSensor.left = given.right;
            vehicle.wheelSensor.right = given.left;
        };
    }
    onFault_(fault);
}

void ImuCheck::tell(bool& told, const std::string& evidence, const std::string& remedy,
                    std::function<void(ImuSensor&)> mend) {
    if (std::exchange(told, true)) return;
    InputFault fault{topicOr(sensor_, "IMU"), evidence, remedy};
    if (mend) fault.mend = [imu = index_, mend = std::move(mend)](Vehicle& vehicle) { mend(vehicle.imus[imu]); };
    onFault_(fault);
}

std::string ImuCheck::key(const char* name) const {
    return fmt::format("sensors.imus[{}].{}", index_, name);
}

}  // namespace cairn
