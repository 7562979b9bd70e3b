#include "engine/calibration/recorded_drive.hpp"

#include <fmt/format.h>

#include <map>

#include "engine/base/statistics.hpp"
#include "engine/sensors/validity.hpp"

namespace cairn {
namespace {

constexpr double kUnstatedGnssSigma = 2.0;

class DriveRecorder {
public:
    DriveRecorder(RecordedDrive& drive, const Vehicle& vehicle) : drive_(drive), vehicle_(vehicle) {}

    /// A clock that steps back begins a new piece, which is put after the others with a pause between.
    void add(Measurement measurement) {
        if (std::holds_alternative<Scan>(measurement) || std::holds_alternative<DataGap>(measurement)) return;
        const auto* imu = std::get_if<ImuSample>(&measurement);
        Clock& clock = clocks_[{measurement.index(), imu ? imu->sensor : 0}];
        const Time stamp = timeOf(measurement);
        if (clock.last && stamp < *clock.last - kSecond) {
            if (++clock.piece == shifts_.size()) shifts_.push_back(latest_ + 10 * kSecond - stamp);
        }
        clock.last = stamp;
        std::visit([&](auto& sample) { latest_ = std::max(latest_, sample.time += shifts_[clock.piece]); },
                   measurement);
        std::visit(*this, measurement);
    }

    std::size_t clockSteps() const { return shifts_.size() - 1; }

    void operator()(const WheelSample& sample) {
        if (isUsable(sample)) drive_.wheels.push_back(sample);
    }

    void operator()(const ImuSample& sample) {
        const std::optional<ImuSample> usable = usablePart(sample);
        if (usable && sample.sensor < drive_.imus.size()) drive_.imus[sample.sensor].push_back(*usable);
    }

    void operator()(const GnssFix& fix) {
        if (!fix.valid || !vehicle_.gnss) return;
        const Vec2 place = eastNorth(fix.position, origin_.value_or(fix.position));
        if (!place.allFinite()) return;
        if (!origin_) origin_ = fix.position;
        const double claimed = std::sqrt(fix.covariance.trace() / 2.0);
        drive_.reference.push_back(
            {fix.time, place, vehicle_.gnss->sigma.value_or(claimed > 0.0 ? claimed : kUnstatedGnssSigma), {}, {}});
    }

    void operator()(const Scan&) {}
    void operator()(const DataGap&) {}

private:
    struct Clock {
        std::optional<Time> last;
        std::size_t piece = 0;
    };

    RecordedDrive& drive_;
    const Vehicle& vehicle_;
    std::optional<LatLon> origin_;
    std::map<std::pair<std::size_t, std::size_t>, Clock> clocks_;
    std::vector<Time> shifts_{0};  // of each piece
    Time latest_ = std::numeric_limits<Time>::min();
};

template <typename Sample>
void putInOrder(std::vector<Sample>& samples) {
    std::ranges::stable_sort(samples, {}, &Sample::time);
    const auto repeats = std::ranges::unique(samples, {}, &Sample::time);
    samples.erase(repeats.begin(), repeats.end());
}

/// A receiver that has lost its fix may repeat the last one under a good status. Returns how many such were removed.
std::size_t dropFrozenFixes(RecordedDrive& drive) {
    constexpr double kLongestHold = 1.0;  // metres
    std::vector<ReferencePoint> kept;
    for (auto first = drive.reference.begin(); first != drive.reference.end();) {
        const auto end = std::find_if(first, drive.reference.end(),
                                      [&](const ReferencePoint& point) { return point.position != first->position; });
        double driven = 0.0;
        for (auto wheels = std::ranges::upper_bound(drive.wheels, first->time, {}, &WheelSample::time);
             wheels != drive.wheels.end() && wheels->time <= (end - 1)->time; ++wheels)
            if (wheels != drive.wheels.begin())
                driven += std::abs(wheels->left + wheels->right) / 2.0 * toSeconds(wheels->time - (wheels - 1)->time);
        kept.insert(kept.end(), first, driven > kLongestHold ? first + 1 : end);
        first = end;
    }
    drive.reference.swap(kept);
    return kept.size() - drive.reference.size();
}

}  // namespace

Vec2 eastNorth(const LatLon& place, const LatLon& origin) {
    const auto centred = [](const LatLon& at, double longitude) {
        constexpr double kEquator = 6'378'137.0;
        constexpr double kEccentricitySquared = 6.69437999014e-3;
        const double latitude = radians(at.latitude);
        const double across = kEquator / std::sqrt(1.0 - kEccentricitySquared * square(std::sin(latitude)));
        return Vec3(across * std::cos(latitude) * std::cos(longitude),
                    across * std::cos(latitude) * std::sin(longitude),
                    across * (1.0 - kEccentricitySquared) * std::sin(latitude));
    };
    const Vec3 step = centred(place, radians(place.longitude - origin.longitude)) - centred(origin, 0.0);
    return {step.y(), step.z() * std::cos(radians(origin.latitude)) - step.x() * std::sin(radians(origin.latitude))};
}

RecordedDrive recordDrive(std::string name, MeasurementSource& source, const Vehicle& vehicle,
                          const Progress& progress) {
    RecordedDrive drive;
    drive.name = std::move(name);
    drive.imus.resize(vehicle.imus.size());
    drive.referenceIsGnss = true;
    if (vehicle.gnss) drive.referenceLever = vehicle.gnss->T_body_sensor.translation();

    DriveRecorder recorder(drive, vehicle);
    for (std::size_t count = 0; auto measurement = source.next(); ++count) {
        if (count % 2000 == 0) progress.step("Reading " + drive.name, source.fractionRead());
        recorder.add(std::move(*measurement));
    }
    if (recorder.clockSteps() > 0) {
        progress.note(fmt::format("The clock of {} steps back, so it is taken as {} separate pieces.", drive.name,
                                  recorder.clockSteps() + 1));
    }
    putInOrder(drive.wheels);
    putInOrder(drive.reference);
    for (auto& samples : drive.imus) putInOrder(samples);
    if (const std::size_t frozen = dropFrozenFixes(drive); frozen > 0)
        progress.note(fmt::format("{} fixes of {} repeat one position while the wheels turn, and are left out.", frozen,
                                  drive.name));
    return drive;
}

void setReference(RecordedDrive& drive, const std::vector<StampedPose>& track) {
    const bool turns = std::ranges::any_of(
        track, [&](const StampedPose& point) { return point.pose.linear() != track.front().pose.linear(); });
    drive.reference.clear();
    drive.referenceLever.setZero();
    drive.referenceIsGnss = false;
    for (const auto& [time, pose] : track) {
        // A pose that is merely held until the next arrives belongs to the moment when it first appeared.
        if (!drive.reference.empty() && drive.reference.back().position == pose.translation().head<2>() &&
            time - drive.reference.back().time < kSecond) {
            continue;
        }
        ReferencePoint& point = drive.reference.emplace_back();
        point.time = time;
        point.position = pose.translation().head<2>();
        point.height = pose.translation().z();
        if (turns) point.yaw = planar(pose).yaw;
    }
}

}  // namespace cairn
