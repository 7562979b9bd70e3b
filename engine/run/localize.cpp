#include "engine/run/localize.hpp"

#include <fmt/format.h>

#include "engine/base/files.hpp"
#include "engine/base/parallel.hpp"
#include "engine/base/version.hpp"
#include "engine/io/log.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/localizer/smoother.hpp"
#include "engine/mapping/mapper.hpp"
#include "engine/run/commands.hpp"
#include "engine/run/pipeline.hpp"
#include "engine/run/run_writer.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr const char* kStage = "Localising";
constexpr std::size_t kStepsPerReport = 256;

fs::path absoluteOrEmpty(const fs::path& path) {
    return path.empty() ? path : fs::absolute(path).lexically_normal();
}

PoseClaim claimAt(const GeoStart& start, const std::optional<Site>& site) {
    if (std::abs(start.place.latitude) > 90.0 || std::abs(start.place.longitude) > 360.0)
        throw UsageError("--start-geo", "is not a latitude and a longitude", "give the latitude first, in degrees");
    const std::optional<Vec2> place = site ? site->crs().fromLatLon(start.place) : std::nullopt;
    if (!place)
        throw Error("--start-geo", "has no place in this site's CRS", "check it, or give --start in the site's CRS");
    const double yaw = wrapAngle(yawFromHeading(start.heading) + site->crs().gridYawOfTrueEast(*place));
    return {{place->x(), place->y(), yaw}, start.sigma, start.yawSigma};
}

/// Replacing a run must not take its inputs, or a vehicle's only recording, with it.
void requireReplaceable(const LocalizeOptions& options) {
    if (!fs::is_directory(options.output)) return;
    if (!segmentsOf(options.output, kSensorsStem).empty() || fs::exists(options.output / "earlier"))
        throw Error(options.output.string(), "holds a vehicle's recording, which would be lost", "choose another name");
    const std::string inside = (fs::canonical(options.output) / "").string();
    for (const fs::path& input : {options.site, options.log, options.vehicle, options.truth})
        if (!input.empty() && (fs::weakly_canonical(fs::absolute(input)) / "").string().starts_with(inside))
            throw Error(options.output.string(), "holds " + input.string() + ", which would be lost",
                        "choose another name");
    if (fs::exists(options.output / RunSummary::kFileName) && !isRun(options.output))
        throw Error(options.output.string(), "exists and is not a run", "choose another name, or remove it first");
}

/// Passes on to the user what the localiser left out, and its alerts.
class Notes : public LocalizerSink {
public:
    Notes(const Progress& progress, bool hasSite) : progress_(progress), hasSite_(hasSite) {}

    void onEstimate(const Estimate& estimate) override { start_ = start_.value_or(estimate.time); }

    void onEvent(const Event& event) override {
        if (event.kind == EventKind::Cue && hasSite_ && !start_) return progress_.note(event.text);
        if (event.severity == Severity::Info || event.kind == EventKind::Status || event.kind == EventKind::Cue) return;
        const int count = event.kind == EventKind::Sensor ? 1 : ++counts_[event.kind];  // each of those comes once
        if (count <= kMostOfAKind)
            progress_.note(fmt::format("At {:.0f} s: {}{}", toSeconds(event.time - start_.value_or(event.time)),
                                       event.text,
                                       count == kMostOfAKind ? " (any more like this are in the run)" : ""));
    }

private:
    static constexpr int kMostOfAKind = 3;

    const Progress& progress_;
    bool hasSite_;
    std::optional<Time> start_;
    std::map<EventKind, int> counts_;
};

void feedLog(const fs::path& log, const Vehicle& vehicle, RunPipeline& pipeline, const Progress& progress) {
    const std::unique_ptr<MeasurementSource> source =
        openLog(log, vehicle, progress, [&](const InputFault& fault) { pipeline.report(fault); });
    for (std::size_t count = 0; std::optional<Measurement> measurement = source->next(); ++count) {
        if (count % kStepsPerReport == 0) progress.step(kStage, source->fractionRead());
        pipeline.add(std::move(*measurement));
    }
}

void feedRecording(const fs::path& run, RunPipeline& pipeline, const Progress& progress) {
    const std::vector<fs::path> segments = segmentsOf(run, kSensorsStem);
    std::string lastRefusal;
    for (std::size_t done = 0; done < segments.size(); ++done) {
        if (!isRecording(segments[done])) continue;  // cut short before its first bytes
        const std::unique_ptr<MessageReader> reader = openMessages(segments[done]);
        for (std::size_t count = 0; const std::optional<RawMessage> message = reader->next(); ++count) {
            if (count % kStepsPerReport == 0)
                progress.step(kStage, (static_cast<double>(done) + reader->fractionRead()) /
                                          static_cast<double>(segments.size()));
            if (const std::optional<std::string> refusal = pipeline.add(*message); refusal && *refusal != lastRefusal)
                progress.note(lastRefusal = *refusal);
        }
        for (const DataGap& gap : reader->gaps()) progress.note(segments[done].string() + ": " + gap.cause);
    }
}

void writeTrack(const fs::path& path, const std::vector<Estimate>& estimates) {
    TrackWriter track(path);
    for (const Estimate& estimate : estimates) {
        track.add(estimate);
        track.writeWhenFull();
    }
    track.write();
}

bool hasGnss(const fs::path& log, const Vehicle& vehicle) {
    if (isRecording(log)) return openMessages(log, {.topics = {vehicle.gnss->topic}})->next().has_value();
    try {
        openLog(log, vehicle);
        return true;
    } catch (const Error&) {
        return false;  // if the fault is another sensor's, it comes up again
    }
}

Vehicle vehicleFor(const LocalizeOptions& options, const std::optional<fs::path>& onboardRun,
                   const Progress& progress) {
    if (onboardRun) {
        const Vehicle given = readVehicle(options.vehicle);
        return lacksMounts(given) ? readVehicle(*onboardRun / "vehicle.yaml") : given;
    }
    Vehicle vehicle = readVehicle(options.vehicle);
    if (options.site.empty()) vehicle.gnss.reset();
    const bool noCues = options.site.empty() || (options.settings.cues && options.settings.cues->empty());
    if (noCues && options.map.files.empty()) {
        vehicle.lidars.clear();
        vehicle.cameras.clear();
    }
    // GNSS that is held out is only a reference, so the log need not have it.
    if (vehicle.gnss && !options.settings.useGnss && (!options.truth.empty() || !hasGnss(options.log, vehicle)))
        vehicle.gnss.reset();
    return withMountsFromLog(vehicle, options.log, progress);
}

}  // namespace

RunSummary beginSummary(const RunOptions& options, const std::optional<Site>& site, const Vehicle& vehicle) {
    RunSummary summary;
    summary.version = version();
    if (site) summary.describeSite(*site);
    summary.vehicleName = vehicle.name;
    summary.vehicle = absoluteOrEmpty(options.vehicle);
    summary.truth = absoluteOrEmpty(options.truth);
    summary.settings = options.settings;
    if (options.geoStart) summary.settings.start = claimAt(*options.geoStart, site);
    if (summary.settings.start) requireValid(*summary.settings.start, "--start-sigma");
    if (!options.truth.empty())
        summary.reference = ReferenceKind::Truth;
    else if (!options.settings.useGnss && vehicle.gnss)
        summary.reference = ReferenceKind::Gnss;
    return summary;
}

RunSummary localizeLog(const LocalizeOptions& options, const Progress& progress) {
    const std::shared_ptr<void> threads = limitThreads(options.threads);
    const std::optional<Site> site = options.site.empty() ? std::nullopt : std::optional(Site::open(options.site));
    requireReadable(options.log);
    requireReplaceable(options);
    const std::optional<fs::path> onboardRun = onboardRunAt(options.log);
    const Vehicle vehicle = vehicleFor(options, onboardRun, progress);

    RunSummary summary = beginSummary(options, site, vehicle);
    summary.log = absoluteOrEmpty(options.log);
    if (onboardRun && options.truth.empty()) summary.truthTopic = readRunSummary(*onboardRun).truthTopic;
    if (!summary.truthTopic.empty()) summary.reference = ReferenceKind::Truth;

    StagedPath staged = StagedPath::folder(options.output, RunSummary::kFileName);
    RunWriter writer(staged.path(), summary);
    Notes notes(progress, site.has_value());
    RunPipeline::Sinks sinks{writer, {&notes}};
    std::optional<Smoother> smoother;
    if (options.smooth) sinks.others.push_back(&smoother.emplace(vehicle, options.settings.config.motion));
    std::optional<Mapper> mapper;
    if (!options.map.files.empty()) {
        if (!site || vehicle.lidars.empty())
            throw UsageError("--map", "needs a site and a vehicle with a lidar", "leave it out");
        sinks.others.push_back(&mapper.emplace(site->crs(), options.map));
    }
    RunPipeline pipeline(site, vehicle, summary, sinks, progress);
    if (onboardRun)
        feedRecording(*onboardRun, pipeline, progress);
    else
        feedLog(options.log, vehicle, pipeline, progress);
    pipeline.finish();

    const RunSummary finished = writer.finish();
    if (finished.totals.estimates == 0)
        throw Error(options.log.string(), "holds too little wheel and IMU data for a single estimate",
                    "see what 'cairn check' finds in it");
    if (!options.truth.empty() && !finished.totals.medianError)
        progress.note(options.truth.string() + " shares no time with the log, so the run has no reference.");
    progress.step(kStage, 1.0);
    if (smoother) writeTrack(staged.path() / "smoothed.csv", smoother->solve(progress));
    staged.commit();
    // After the run, since the map may lie within its folder, and then no longer to be cancelled.
    if (mapper) mapper->finish({progress.onStep, progress.onNote, {}});
    return finished;
}

LocalizeOptions optionsOfRun(const fs::path& run) {
    const RunSummary summary = readRunSummary(run);
    LocalizeOptions options;
    options.site = summary.site;
    options.vehicle = summary.onboard ? run / "vehicle.yaml" : summary.vehicle;
    options.log = summary.onboard ? run : summary.log;
    options.settings = summary.settings;
    if (fs::exists(summary.truth)) options.truth = summary.truth;
    options.smooth = fs::exists(run / "smoothed.csv");
    return options;
}

std::optional<fs::path> onboardRunAt(const fs::path& log) {
    const fs::path folder = log.filename() == "run.mcap" ? fs::absolute(log).parent_path() : log;
    return isRun(folder) && readRunSummary(folder).onboard ? std::optional(folder) : std::nullopt;
}

bool lacksMounts(const Vehicle& vehicle) {
    const auto lacks = [](const MountedSensor& sensor) { return !sensor.mountGiven; };
    return std::ranges::any_of(vehicle.imus, lacks) || std::ranges::any_of(vehicle.lidars, lacks) ||
           std::ranges::any_of(vehicle.cameras, lacks) || (vehicle.gnss && lacks(*vehicle.gnss));
}

}  // namespace cairn
