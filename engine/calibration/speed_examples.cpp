#include "engine/calibration/speed_examples.hpp"

#include <numeric>

#include "engine/calibration/stretch.hpp"
#include "engine/motion/wheels/motion_features.hpp"

namespace cairn {
namespace {

constexpr Time kShortest = 1500 * kMillisecond;
constexpr Time kLongest = 60 * kSecond;
constexpr double kLeastDistance = 1.5;
constexpr double kLeastSigmas = 20.0;
constexpr Time kRefresh = 90 * kMillisecond;

/// Replays a drive into a MotionWindow, just as the local filter will.
class FeatureReplay {
public:
    FeatureReplay(const Vehicle& vehicle, const RecordedDrive& drive, double seconds, std::size_t samples)
        : vehicle_(vehicle),
          drive_(drive),
          window_(seconds, samples),
          all_(samples > 0 ? motionFeatureNames().size() : 0) {
        std::iota(all_.begin(), all_.end(), 0);
    }

    Eigen::Index count() const { return static_cast<Eigen::Index>(all_.size()); }

    /// Empty while the window is not ready. Times must not go back.
    const Eigen::VectorXd& at(Time time) {
        if (all_.empty() || (computedAt_ && time - *computedAt_ < kRefresh)) return features_;
        const std::size_t before = wheel_;
        for (; wheel_ < drive_.wheels.size() && drive_.wheels[wheel_].time <= time; ++wheel_) {
            feedImuUpTo(drive_.wheels[wheel_].time);
            window_.addWheels(drive_.wheels[wheel_]);
        }
        if (wheel_ == before) return features_;
        const std::vector<double> values = window_.ready() ? window_.features(all_) : std::vector<double>();
        features_ = Eigen::Map<const Eigen::VectorXd>(values.data(), static_cast<Eigen::Index>(values.size()));
        computedAt_ = time;
        return features_;
    }

private:
    void feedImuUpTo(Time time) {
        const ImuSensor& sensor = vehicle_.imus.front();
        for (const auto& samples = drive_.imus.front(); imu_ < samples.size() && samples[imu_].time <= time; ++imu_) {
            const ImuSample& sample = samples[imu_];
            if (!sample.angularVelocity || !sample.acceleration) continue;
            window_.addImu(sample.time, bodyRate(sensor, *sample.angularVelocity),
                           bodyForce(sensor, *sample.acceleration));
        }
    }

    const Vehicle& vehicle_;
    const RecordedDrive& drive_;
    MotionWindow window_;
    std::vector<std::size_t> all_;
    std::size_t wheel_ = 0;
    std::size_t imu_ = 0;
    std::optional<Time> computedAt_;
    Eigen::VectorXd features_;
};

class ExampleCutter {
public:
    ExampleCutter(const DriveStretch& stretch, const WheelGeometry& wheels, FeatureReplay& replay)
        : stretch_(stretch), path_(stretch.steps, wheels), replay_(replay) {}

    void cut(std::size_t drive, std::vector<SpeedExample>& examples) {
        const std::span<const ReferencePoint> points = stretch_.reference(0, stretch_.steps.size());
        for (std::size_t first = 0, last = 1; last < points.size(); ++last) {
            while (points[last].time - points[first].time > kLongest) ++first;
            const double needed =
                std::max(kLeastDistance, kLeastSigmas * std::max(points[first].sigma, points[last].sigma));
            if (points[last].time - points[first].time < kShortest ||
                chord(points[first], points[last]).norm() < needed)
                continue;
            if (auto example = between(points[first], points[last])) {
                example->drive = drive;
                examples.push_back(std::move(*example));
            }
            first = last;
        }
    }

private:
    Vec2 chord(const ReferencePoint& from, const ReferencePoint& to) const {
        const Vec2 lever = stretch_.drive->referenceLever.head<2>();
        return path_.at(to.time) * lever - path_.at(from.time) * lever;
    }

    /// Only the lengths of the two chords are compared, so the reference needs no heading.
    std::optional<SpeedExample> between(const ReferencePoint& from, const ReferencePoint& to) {
        const Vec2 reckoned = chord(from, to);
        const Time start = stretch_.steps.front().wheels.time;
        SpeedExample example{
            0, from.time, 0.0, 1.0, Eigen::VectorXd::Zero(replay_.count()), Eigen::VectorXd::Zero(replay_.count())};
        double described = 0.0;
        double travelled = 0.0;
        for (Time time = from.time; time < to.time;) {
            const Time step = (time - start) / kStretchStep;
            const Time end = std::min(to.time, start + (step + 1) * kStretchStep);
            const Vec2 advance =
                path_.advance(static_cast<std::size_t>(step)) * toSeconds(end - time) / kStretchSeconds;
            const double along = advance.dot(reckoned.normalized());
            time = end;
            example.distance += along;
            travelled += advance.norm();
            if (along == 0.0 || replay_.at(end).size() != replay_.count()) continue;
            example.features += along * replay_.at(end);
            example.squares += along * replay_.at(end).cwiseAbs2();
            described += along;
        }
        if (example.distance < 0.7 * std::max(travelled, reckoned.norm()) || described < 0.3 * example.distance)
            return std::nullopt;
        example.features /= described;
        example.squares /= described;
        example.factor = 1.0 + ((to.position - from.position).norm() - reckoned.norm()) / example.distance;
        return example;
    }

    const DriveStretch& stretch_;
    ReckonedPath path_;
    FeatureReplay& replay_;
};

}  // namespace

std::vector<SpeedExample> speedExamples(const Vehicle& vehicle, const std::vector<RecordedDrive>& drives,
                                        double windowSeconds, std::size_t windowSamples, const Progress& progress) {
    const std::vector<DriveStretch> stretches = stretchesOf(drives, vehicle);
    std::vector<SpeedExample> examples;
    for (std::size_t drive = 0; drive < drives.size(); ++drive) {
        FeatureReplay replay(vehicle, drives[drive], windowSeconds, windowSamples);
        for (const DriveStretch& stretch : stretches) {
            if (stretch.drive != &drives[drive]) continue;
            progress.step("Learning the wheels' slip", static_cast<double>(drive) / static_cast<double>(drives.size()));
            ExampleCutter(stretch, vehicle.wheels, replay).cut(drive, examples);
        }
    }
    return examples;
}

}  // namespace cairn
