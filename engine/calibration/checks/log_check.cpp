#include "engine/calibration/checks/log_check.hpp"

#include <fmt/format.h>

#include "engine/base/files.hpp"
#include "engine/base/statistics.hpp"
#include "engine/calibration/checks/sensor_checks.hpp"
#include "engine/calibration/vehicle_discovery.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/sensors/validity.hpp"
#include "engine/site/site.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

/// Counts each sensor's samples, and times its silences by the stamps of all.
class TrafficCount {
public:
    explicit TrafficCount(const Vehicle& vehicle) : imus_(vehicle.imus.size()), lidars_(vehicle.lidars.size()) {
        const auto watch = [&](const SensorChannel& sensor, const char* kind) {
            streams_.push_back({{topicOr(sensor, kind), kind}});
        };
        watch(vehicle.wheelSensor, "wheels");
        for (const ImuSensor& imu : vehicle.imus) watch(imu, "IMU");
        for (const LidarSensor& lidar : vehicle.lidars) watch(lidar, "lidar");
        if (vehicle.gnss) watch(*vehicle.gnss, "GNSS");
    }

    void add(const Measurement& measurement) {
        constexpr double kClockStep = 120.0;
        if (std::holds_alternative<DataGap>(measurement)) return;
        Stream& stream = streams_[indexOf(measurement)];
        const double stamp = toSeconds(timeOf(measurement));
        if (const double step = stamp - stream.lastStamp.value_or(stamp); step >= 0.0 && step < kClockStep) {
            stream.seconds += step;
            stream.traffic.longestGap = std::max(stream.traffic.longestGap, step);
        } else if (step < 0.0) {
            ++stream.backwardSteps;
        }
        stream.lastStamp = stamp;
        ++stream.traffic.samples;
        stream.traffic.invalid += hasFault(measurement) ? 1U : 0U;
    }

    void report(LogCheck& check) {
        const double whole = std::ranges::max(streams_, {}, &Stream::seconds).seconds;
        for (Stream& stream : streams_) {
            SensorTraffic& traffic = stream.traffic;
            if (stream.seconds > 0.0) traffic.rate = static_cast<double>(traffic.samples - 1) / stream.seconds;
            traffic.longestGap = std::max(traffic.longestGap, whole - stream.seconds);
            check.sensors.push_back(traffic);
            judge(stream, whole, check.faults);
        }
    }

private:
    struct Stream {
        SensorTraffic traffic;
        std::optional<double> lastStamp{};
        double seconds = 0.0;
        std::uint64_t backwardSteps = 0;
    };

    std::size_t indexOf(const Measurement& measurement) const {
        if (const auto* imu = std::get_if<ImuSample>(&measurement)) return 1 + imu->sensor;
        if (const auto* scan = std::get_if<Scan>(&measurement)) return 1 + imus_ + scan->sensor;
        return std::holds_alternative<GnssFix>(measurement) ? 1 + imus_ + lidars_ : 0;
    }

    static void judge(const Stream& stream, double whole, std::vector<InputFault>& faults) {
        const SensorTraffic& traffic = stream.traffic;
        const bool moves = traffic.kind == "wheels" || traffic.kind == "IMU";
        const auto tell = [&](const std::string& evidence, const char* remedy, bool overcome = false) {
            faults.push_back({traffic.topic, evidence, remedy, overcome});
        };
        if (traffic.samples == 0) return tell("gives no sample", "record it, or take it out of the vehicle file");
        if (traffic.invalid > 0)
            tell(fmt::format("{} of its {} samples hold values that are not finite or out of range, which are left out",
                             traffic.invalid, traffic.samples),
                 "if they are many, check its units and its driver", 100 * traffic.invalid < traffic.samples);
        if (stream.seconds == 0.0 && traffic.samples > 10)
            return tell("its stamp never changes", "have its driver stamp each message");
        if (20 * stream.backwardSteps > traffic.samples)
            tell(fmt::format("its stamps step back {} times", stream.backwardSteps),
                 "see that only one node publishes it, by one clock");
        if (traffic.longestGap > (moves ? 2.0 : 5.0) && traffic.longestGap * traffic.rate > 5.0)
            tell(fmt::format("is silent for {:.1f} s of the log's {:.0f} s", traffic.longestGap, whole),
                 "check its cable and driver, and the recorder's load");
        else if (moves && traffic.rate > 0.0 && traffic.rate < 2.0)
            tell(fmt::format("comes at only {:.1f} Hz", traffic.rate), "raise its rate to 10 Hz or more");
    }

    std::size_t imus_;
    std::size_t lidars_;
    std::vector<Stream> streams_;
};

/// Counts the fixes that lie on a site.
class SiteCover {
public:
    explicit SiteCover(const fs::path& site) : site_(Site::open(site)) {}

    void add(const GnssFix& fix) {
        if (!isUsable(fix)) return;
        const std::optional<Vec2> place = site_.crs().fromLatLon(fix.position);
        ++fixes_;
        if (!place || !site_.bounds().contains(*place)) outside_.push_back(fix.position);
    }

    void report(const Vehicle& vehicle, LogCheck& check, const Progress& progress) const {
        if (fixes_ == 0) progress.note("With no GNSS fix, nothing shows whether the drive lies on the site.");
        if (20 * outside_.size() <= fixes_) return;
        const LatLon& example = outside_[outside_.size() / 2];
        check.faults.push_back(
            {topicOr(*vehicle.gnss, "GNSS"),
             fmt::format("{} of its {} fixes lie off the site, as at latitude {:.5f}, longitude {:.5f}",
                         outside_.size(), fixes_, example.latitude, example.longitude),
             "build a site that holds the drive; `cairn map info` shows where this one lies"});
    }

private:
    Site site_;
    std::size_t fixes_ = 0;
    std::vector<LatLon> outside_;
};

void compareClocks(const fs::path& log, std::vector<SensorTraffic>& sensors) {
    constexpr Time kSpanJudged = 10 * kSecond;
    MessageFilter filter;
    for (const SensorTraffic& sensor : sensors) filter.topics.push_back(sensor.topic);
    std::vector<std::vector<double>> leads(sensors.size());
    std::optional<Time> start;
    for (const auto reader = openMessages(log, filter); const std::optional<RawMessage> message = reader->next();) {
        start = start.value_or(message->logTime);
        if (message->logTime - *start > kSpanJudged) break;
        if (message->type == kTwistType) continue;
        try {
            CdrReader fields(*message);
            const double lead = toSeconds(readHeader(fields, message->logTime).time - message->logTime);
            for (std::size_t i = 0; i < sensors.size(); ++i)
                if (sameTopic(sensors[i].topic, message->topic)) leads[i].push_back(lead);
        } catch (const MalformedData&) {
            // It has been counted already.
        }
    }
    for (std::size_t i = 0; i < sensors.size(); ++i)
        if (!leads[i].empty()) sensors[i].stampLead = median(leads[i]);
}

void writeMended(const LogCheckOptions& options, Vehicle vehicle, const Vehicle& withMounts,
                 const std::vector<InputFault>& faults) {
    // Mending a mount fixes it in the file, so it must keep the place that /tf_static gave.
    for (std::size_t i = 0; i < vehicle.imus.size(); ++i) vehicle.imus[i] = withMounts.imus[i];
    for (std::size_t i = 0; i < vehicle.lidars.size(); ++i) vehicle.lidars[i] = withMounts.lidars[i];
    for (const InputFault& fault : faults)
        if (fault.mend) fault.mend(vehicle);
    writeVehicle(*options.mended, vehicle);
}

}  // namespace

LogCheck checkLog(const LogCheckOptions& options, const Progress& progress) {
    requireReadable(options.log);
    if (options.mended && !options.vehicle)
        throw UsageError("--fix", "needs a vehicle file to mend", "add --vehicle, or let cairn calibrate write one");
    if (std::error_code ignored; options.mended && fs::equivalent(options.log, *options.mended, ignored))
        throw UsageError(options.log.string(), "it is the log, and would be overwritten", "give --fix another name");

    std::optional<SiteCover> cover;
    if (options.site) cover.emplace(*options.site);
    DiscoveredVehicle given;
    if (options.vehicle)
        given.vehicle = readVehicle(*options.vehicle);
    else
        given = discoverVehicle(inspectLog(options.log, progress), options.log.string(), progress);
    const Vehicle vehicle = withMountsFromLog(given.vehicle, options.log, progress);
    Vehicle judged = vehicle;
    // What rests on a placeholder would blame a healthy sensor.
    if (given.radiusMatters) judged.gnss.reset();
    if (!options.vehicle && !std::ranges::all_of(vehicle.lidars, &LidarSensor::mountGiven)) judged.lidars.clear();
    if (!options.vehicle)
        progress.note("With no --vehicle, whatever needs the wheels' radius or a lidar's height is left unchecked.");

    LogCheck check;
    const FaultListener keep = [&check](const InputFault& fault) { check.faults.push_back(fault); };
    const auto source = withChecks(openLog(options.log, vehicle, progress, keep), judged, keep);
    TrafficCount traffic(vehicle);
    std::size_t losses = 0;
    for (std::size_t count = 0; const std::optional<Measurement> measurement = source->next(); ++count) {
        if (count % 1024 == 0) progress.step("Checking the log", source->fractionRead());
        traffic.add(*measurement);
        if (const auto* fix = std::get_if<GnssFix>(&*measurement); fix != nullptr && cover) cover->add(*fix);
        if (const auto* gap = std::get_if<DataGap>(&*measurement); gap != nullptr && losses++ == 0)
            keep({options.log.string(), gap->cause, "the rest is read; use another copy of the log if there is one"});
    }
    traffic.report(check);
    if (cover) cover->report(vehicle, check, progress);
    if (isRecording(options.log)) compareClocks(options.log, check.sensors);
    if (options.mended) writeMended(options, given.vehicle, vehicle, check.faults);
    return check;
}

}  // namespace cairn
