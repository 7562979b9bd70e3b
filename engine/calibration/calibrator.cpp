#include "engine/calibration/calibrator.hpp"

#include <fmt/format.h>

#include "engine/calibration/imu_estimates.hpp"
#include "engine/calibration/track_fit.hpp"
#include "engine/motion/wheels/kinematics.hpp"

namespace cairn {
namespace {

const std::string kWithReference = ", with GNSS or a reference track (--truth)";
const std::string kTurnBothWays = "drive a few circles to the left and to the right";

Measured times(const Measured& measured, double factor) {
    return {measured.value * factor, measured.sigma * std::abs(factor)};
}

Measured plus(const Measured& measured, double offset) {
    return {measured.value + offset, measured.sigma};
}

class WheelCalibrator {
public:
    explicit WheelCalibrator(Calibrator& calibrator)
        : calibrator_(calibrator), vehicle_(calibrator.vehicle()), wheels_(vehicle_.wheels) {}

    /// False when the reference shows left and right to be swapped, and nothing was done.
    bool run(const Progress& progress) {
        const std::vector<DriveStretch> stretches = calibrator_.stretches();
        const bool hasGyro = !stretches.empty() && stretches.front().steps.front().rate;
        WheelGeometry provisional = wheels_;
        const Measured track = effectiveTrack(stretches);
        if (track.sigma < 0.2 * track.value) provisional.effectiveTrack = track.value;
        const TrackFit fit =
            fitToReference(stretches, provisional, calibrator_.yawBiasSigma, progress).value_or(TrackFit());
        if (fit.mirrored) return false;

        if (hasGyro) correctGyro(fit, vehicle_.imus.front());
        const double guessedRadius = wheels_.radius;
        correctSpeed(fit.speedScale);
        correctTurning(hasGyro ? effectiveTrack(calibrator_.stretches())
                               : times(fit.turningTrack, turningTrack(wheels_) * wheels_.radius / guessedRadius),
                       fit.icrAhead);
        alignReference(fit.referenceDelay);
        if (hasGyro && calibrator_.geometryGuessed && usesGnss()) recogniseCompass(fit.compassOffset);
        return true;
    }

private:
    bool usesGnss() const {
        return vehicle_.gnss && std::ranges::all_of(calibrator_.drives, &RecordedDrive::referenceIsGnss);
    }

    void correctGyro(const TrackFit& fit, ImuSensor& imu) {
        Eigen::Index axis = 0;
        imu.T_body_sensor.linear().row(2).cwiseAbs().maxCoeff(&axis);
        const double bodyPerImu = imu.T_body_sensor.linear()(2, axis) * imu.gyroScale[axis];
        const auto named = [&](const char* what) {
            return nameOfImu(imu) + fmt::format(" gyro {} {}", what, "xyz"[axis]);
        };

        constexpr double kWander = 1e-4;
        const Measured bias = plus(times(fit.gyroBias.withFloor(kWander), 1.0 / bodyPerImu), imu.gyroBias[axis]);
        if (bias.excludes(imu.gyroBias[axis]) ||
            (std::isfinite(bias.sigma) && calibrator_.yawBiasSigma == Calibrator::kUnknownBias)) {
            if (calibrator_.report(named("bias"), bias, imu.gyroBias[axis], "rad/s", ""))
                imu.gyroBias[axis] = bias.value;
        }
        const Measured scale = times(fit.gyroScale.withFloor(5e-4), imu.gyroScale[axis]);
        if (calibrator_.report(named("scale"), scale, imu.gyroScale[axis], "", kTurnBothWays + kWithReference)) {
            imu.gyroScale[axis] = scale.value;
        }
    }

    void correctSpeed(Measured factor) {
        constexpr double kGroundToGround = 0.002;
        const std::string remedy = "drive at least 50 m" + kWithReference;
        const Measured felt = calibrator_.feltOverImplied;
        if (calibrator_.radiusGuessed && !std::isfinite(factor.sigma)) factor = felt.withFloor(0.1 * felt.value);
        factor = factor.withFloor(kGroundToGround * factor.value);

        if (calibrator_.radiusGuessed) {
            if (calibrator_.report("wheel radius", times(factor, wheels_.radius), -1.0, "m", remedy))
                return resizeWheels(factor.value);
            return calibrator_.warn("the wheel radius is only a placeholder: measure it, and correct the vehicle file");
        }
        const Measured scale = times(factor, wheels_.speedScale);
        if (!calibrator_.geometryGuessed && std::isfinite(scale.sigma)) {
            calibrator_.report("wheel radius", times(scale, wheels_.radius), wheels_.speedScale * wheels_.radius, "m",
                               remedy);
        }
        if (calibrator_.report("speed scale", scale, wheels_.speedScale, "", remedy)) wheels_.speedScale = scale.value;
    }

    void resizeWheels(double factor) {
        wheels_.radius *= factor;
        for (RecordedDrive& drive : calibrator_.drives) {
            for (WheelSample& sample : drive.wheels) {
                sample.left *= factor;
                sample.right *= factor;
            }
        }
    }

    void correctTurning(const Measured& track, const Measured& icrChange) {
        constexpr double kGyroTolerance = 0.01;
        const Measured usable =
            track.sigma < 0.2 * track.value ? track.withFloor(kGyroTolerance * track.value) : Measured();
        const std::string remedy = kTurnBothWays + (vehicle_.imus.empty() ? kWithReference : "");
        if (calibrator_.report("effective track", usable, wheels_.effectiveTrack.value_or(-1.0), "m", remedy)) {
            wheels_.effectiveTrack = usable.value;
        }
        // An antenna in an unknown place swings sideways just as a body that turns about another point does.
        const bool leverKnown = !usesGnss() || vehicle_.gnss->mountGiven;
        const Measured icr = leverKnown ? plus(icrChange.withFloor(0.01), wheels_.icrAhead) : Measured();
        if (wheels_.drive != Drive::Ackermann &&
            calibrator_.report("centre of rotation, ahead", icr, wheels_.icrAhead, "m",
                               leverKnown ? "turn on the spot" + kWithReference : "give the GNSS antenna's xyz")) {
            wheels_.icrAhead = icr.value;
        }
    }

    void alignReference(const Measured& delay) {
        if (!usesGnss() && !std::isfinite(delay.sigma)) return;
        const double present = usesGnss() ? vehicle_.gnss->timeOffset : 0.0;
        const Measured offset = plus(times(delay.withFloor(0.005), -1.0), present);
        if (!calibrator_.report(usesGnss() ? "GNSS time offset" : "reference time offset", offset, present, "s",
                                "stop and start a few times under open sky")) {
            return;
        }
        if (usesGnss()) vehicle_.gnss->timeOffset = offset.value;
        for (RecordedDrive& drive : calibrator_.drives) {
            for (ReferencePoint& point : drive.reference) point.time -= fromSeconds(delay.value);
        }
    }

    /// A yaw that keeps near GNSS's course comes from a compass, unless it started at zero and the vehicle faced east.
    void recogniseCompass(const Measured& offset) {
        if (offset.sigma > radians(3.0) || std::abs(offset.value) > radians(25.0)) return;
        const std::vector<ImuSample>& samples = calibrator_.drives.front().imus.front();
        if (samples.empty() || !samples.front().orientation) return;
        if (std::abs(rpyFromRotation(samples.front().orientation->normalized().toRotationMatrix()).z()) < radians(2.0))
            return;
        ImuSensor& imu = vehicle_.imus.front();
        imu.heading = Heading::Magnetic;
        imu.declination = offset.value;
        calibrator_.result.findings.push_back(
            {nameOfImu(imu) + " compass declination", degrees(offset.value), degrees(offset.sigma), "deg", true});
    }

    Calibrator& calibrator_;
    Vehicle& vehicle_;
    WheelGeometry& wheels_;
};

void requireDriving(const Calibrator& calibrator) {
    if (!calibrator.stretches().empty()) return;
    throw Error(calibrator.drives.empty() ? "calibrate" : calibrator.drives.front().name,
                "it holds no second of wheel data together with that of the IMU",
                "check the topics, and that both are stamped by the same clock");
}

void warnOfOpposedWheels(Calibrator& calibrator) {
    double ahead = 0.0;
    double turning = 0.0;
    for (const RecordedDrive& drive : calibrator.drives) {
        for (const WheelSample& sample : drive.wheels) {
            ahead += std::abs(sample.right + sample.left);
            turning += std::abs(sample.right - sample.left);
        }
    }
    if (turning > 5.0 * ahead) {
        calibrator.warn(
            "the left and right wheels nearly always turn opposite ways: unless the vehicle only spun on the "
            "spot, one side is mirrored; put a minus before its joints' names, and calibrate again");
    }
}

bool runStages(Calibrator& calibrator, const Progress& progress) {
    for (std::size_t imu = 0; imu < calibrator.vehicle().imus.size(); ++imu) {
        progress.step("Calibrating the IMU",
                      static_cast<double>(imu) / static_cast<double>(calibrator.vehicle().imus.size()));
        calibrateImu(calibrator, imu);
    }
    return WheelCalibrator(calibrator).run(progress);
}

void swapSides(Calibrator& calibrator) {
    WheelSensor& sensor = calibrator.vehicle().wheelSensor;
    if (sensor.left.empty() && !sensor.columns.contains("left")) {
        throw Error(calibrator.drives.front().name, "its wheels turn the opposite way to the reference",
                    "reverse the sign of their turn, or check that the reference's x, y and z are right-handed");
    }
    std::swap(sensor.left, sensor.right);
    if (sensor.columns.contains("left")) std::swap(sensor.columns["left"], sensor.columns["right"]);
    for (RecordedDrive& drive : calibrator.drives) {
        for (WheelSample& sample : drive.wheels) std::swap(sample.left, sample.right);
    }
    calibrator.warn("the wheels turned the opposite way to the reference, so left and right are now swapped");
}

}  // namespace

bool Calibrator::report(const std::string& name, const Measured& measured, double present, const std::string& unit,
                        const std::string& remedy) {
    std::erase_if(result.findings, [&](const Finding& finding) { return finding.name == name; });
    std::erase_if(result.unrevealed, [&](const Unrevealed& missing) { return missing.name == name; });
    if (!std::isfinite(measured.sigma) || !std::isfinite(measured.value)) {
        result.unrevealed.push_back({name, remedy});
        return false;
    }
    result.findings.push_back({name, measured.value, measured.sigma, unit, measured.excludes(present)});
    return result.findings.back().applied;
}

void calibrateAll(Calibrator& calibrator, const Progress& progress) {
    requireDriving(calibrator);
    warnOfOpposedWheels(calibrator);
    Calibrator untouched = calibrator;
    if (runStages(calibrator, progress)) return;
    calibrator = std::move(untouched);
    swapSides(calibrator);
    runStages(calibrator, progress);
}

}  // namespace cairn
