#include "engine/calibration/stretch.hpp"

#include "engine/base/statistics.hpp"
#include "engine/motion/wheels/kinematics.hpp"

namespace cairn {
namespace {

constexpr Time kShortestGap = 700 * kMillisecond;
constexpr Time kLongestPeriod = 2 * kSecond;
constexpr std::size_t kFewestSteps = 20;

/// A sampled signal, taken as straight between its samples, that is read forwards.
class Signal {
public:
    void add(Time time, const Vec3& value) { samples_.emplace_back(time, value); }
    bool empty() const { return samples_.size() < 2; }

    /// Empty over a gap.
    std::optional<Vec3> meanOverStep(Time from) {
        if (empty() || from < samples_.front().first || from + kStretchStep > samples_.back().first)
            return std::nullopt;
        if (gap_ == 0) gap_ = std::clamp(3 * typicalPeriod(), kShortestGap, kLongestPeriod);
        while (samples_[cursor_ + 1].first <= from) ++cursor_;
        Vec3 sum = Vec3::Zero();
        for (std::size_t i = cursor_; samples_[i].first < from + kStretchStep; ++i) {
            const auto& [begin, first] = samples_[i];
            const auto& [end, last] = samples_[i + 1];
            if (end - begin > gap_) return std::nullopt;
            const double low = toSeconds(std::max(begin, from) - begin);
            const double high = toSeconds(std::min(end, from + kStretchStep) - begin);
            sum += (high - low) * (first + (last - first) * (low + high) / (2.0 * toSeconds(end - begin)));
        }
        return sum / kStretchSeconds;
    }

private:
    Time typicalPeriod() const {
        std::vector<double> periods;
        for (std::size_t i = 1; i < samples_.size(); ++i)
            periods.push_back(toSeconds(samples_[i].first - samples_[i - 1].first));
        return fromSeconds(median(periods));
    }

    std::vector<std::pair<Time, Vec3>> samples_;
    std::size_t cursor_ = 0;
    Time gap_ = 0;
};

class Resampler {
public:
    Resampler(const RecordedDrive& drive, const Vehicle& vehicle, std::size_t imu) {
        for (const WheelSample& sample : drive.wheels) {
            wheels_.add(sample.time, {sample.left, sample.right, sample.steering.value_or(0.0)});
            steered_ = steered_ || sample.steering;
        }
        if (imu >= vehicle.imus.size() || imu >= drive.imus.size()) return;
        const ImuSensor& sensor = vehicle.imus[imu];
        for (const ImuSample& sample : drive.imus[imu]) {
            if (sample.angularVelocity) rate_.add(sample.time, bodyRate(sensor, *sample.angularVelocity));
            if (sample.acceleration) force_.add(sample.time, bodyForce(sensor, *sample.acceleration));
            if (!sample.orientation) continue;
            attitudes_.emplace_back(sample.time, sample.orientation->normalized().toRotationMatrix() *
                                                     sensor.T_body_sensor.linear().transpose());
        }
    }

    std::optional<DriveStep> stepAt(Time time) {
        const std::optional<Vec3> wheels = wheels_.meanOverStep(time);
        if (!wheels) return std::nullopt;
        DriveStep step{{time, wheels->x(), wheels->y(), steered_ ? std::optional(wheels->z()) : std::nullopt},
                       rate_.meanOverStep(time),
                       force_.meanOverStep(time),
                       std::nullopt};
        if ((!rate_.empty() && !step.rate) || (!force_.empty() && !step.force)) return std::nullopt;
        const auto attitude = std::ranges::lower_bound(attitudes_, time, {}, &std::pair<Time, Mat3>::first);
        if (attitude != attitudes_.end() && attitude->first - time < kShortestGap) step.attitude = attitude->second;
        return step;
    }

private:
    Signal wheels_;
    Signal rate_;
    Signal force_;
    std::vector<std::pair<Time, Mat3>> attitudes_;
    bool steered_ = false;
};

}  // namespace

Vec3 bodyRate(const ImuSensor& sensor, const Vec3& measured) {
    return sensor.T_body_sensor.linear() * sensor.gyroScale.cwiseProduct(measured - sensor.gyroBias);
}

Vec3 bodyForce(const ImuSensor& sensor, const Vec3& measured) {
    return sensor.T_body_sensor.linear() * (measured - sensor.accelerationBias);
}

std::span<const ReferencePoint> DriveStretch::reference(std::size_t first, std::size_t last) const {
    const auto& all = drive->reference;
    return {std::ranges::lower_bound(all, steps[first].wheels.time, {}, &ReferencePoint::time),
            std::ranges::upper_bound(all, steps[last - 1].wheels.time + kStretchStep, {}, &ReferencePoint::time)};
}

std::vector<DriveStretch> stretchesOf(const std::vector<RecordedDrive>& drives, const Vehicle& vehicle,
                                      std::size_t imu) {
    std::vector<DriveStretch> stretches;
    for (const RecordedDrive& drive : drives) {
        Resampler resampler(drive, vehicle, imu);
        for (auto sample = drive.wheels.begin(); sample != drive.wheels.end();) {
            DriveStretch stretch{&drive, {}};
            Time time = sample->time;
            for (; const auto step = resampler.stepAt(time); time += kStretchStep) stretch.steps.push_back(*step);
            if (stretch.steps.size() >= kFewestSteps) stretches.push_back(std::move(stretch));
            sample = std::ranges::upper_bound(drive.wheels, time, {}, &WheelSample::time);
        }
    }
    return stretches;
}

ReckonedPath::ReckonedPath(std::span<const DriveStep> steps, const WheelGeometry& wheels, double gyroScale,
                           double gyroBias)
    : start_(steps.front().wheels.time), poses_(1) {
    for (const DriveStep& step : steps) {
        const double gain = step.standing() ? 0.0 : 1.0;  // a standing vehicle does not turn, whatever its gyro says
        const BodyTwist twist =
            twistFromWheels(wheels, step.wheels,
                            step.rate ? std::optional(gain * gyroScale * (step.rate->z() - gyroBias)) : std::nullopt);
        // On a slope the wheels cover more ground than the map shows, and the heading turns unlike the body.
        const double level = step.attitude ? step.attitude->col(0).head<2>().norm() : 1.0;
        const Vec3 up = step.attitude ? Vec3(step.attitude->row(2)) : Vec3::UnitZ();
        const double pitching = step.rate ? gain * step.rate->y() : 0.0;
        const double turn =
            kStretchSeconds * (up.y() * pitching + std::abs(up.z()) * twist.yawRate) / std::max(0.25, square(level));

        const Pose2 last = poses_.back();
        const Vec2 ahead(std::cos(last.yaw + turn / 2.0), std::sin(last.yaw + turn / 2.0));
        advances_.emplace_back(kStretchSeconds * level * twist.ahead * ahead);
        const Vec2 place =
            last.position() + advances_.back() + kStretchSeconds * twist.left * Vec2(-ahead.y(), ahead.x());
        poses_.push_back({place.x(), place.y(), last.yaw + turn});
    }
}

Pose2 ReckonedPath::at(Time time) const {
    const double steps = toSeconds(time - start_) / kStretchSeconds;
    const double whole = std::clamp(std::floor(steps), 0.0, static_cast<double>(poses_.size() - 2));
    const Pose2& from = poses_[static_cast<std::size_t>(whole)];
    const Pose2& to = poses_[static_cast<std::size_t>(whole) + 1];
    const double share = steps - whole;
    return {std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share), std::lerp(from.yaw, to.yaw, share)};
}

}  // namespace cairn
