#include "engine/training/survey.hpp"

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/cues/registry.hpp"
#include "engine/io/log.hpp"
#include "engine/io/tracks/track_file.hpp"
#include "engine/localizer/localizer.hpp"
#include "engine/localizer/pose_graph.hpp"

namespace cairn {
namespace {

constexpr std::size_t kPatchesKept = 1024;  // of one drive
constexpr double kTruthSigma = 0.05;
constexpr double kWorstSigma = 8.0;

struct Sighting {
    Time time = 0;
    Pose2 T_local_body;
    AttitudeSample attitude;
    std::vector<std::any> digests;
};

/// Empty if any cue finds nothing in the patch, so that each can count on its own digest.
std::vector<std::any> digestsOf(const Patch& patch, std::uint64_t draw) {
    std::vector<std::any> digests;
    for (const auto& [cue, trainer] : trainedCues()) {
        if (trainer.digestPatch && !digests.emplace_back(trainer.digestPatch(patch, draw)).has_value()) return {};
    }
    return digests;
}

/// Feeds a localiser with whatever is read through it, and keeps what that reports.
class Replay : public LocalizerSink, public MeasurementSource {
public:
    Replay(const std::optional<Site>& site, const Vehicle& vehicle, const std::filesystem::path& log,
           const std::vector<std::string>& cues, const Config& config, const Progress& progress)
        : graph(vehicle, config.motion),
          antenna_(vehicle.gnss ? Vec3(vehicle.gnss->T_body_sensor.translation()) : Vec3::Zero()),
          source_(openLog(log, vehicle, progress)),
          localizer_(site, vehicle, {.start = std::nullopt, .cues = cues, .config = config}, *this) {
        drive = recordDrive(log.string(), *this, vehicle, progress);
    }

    std::optional<Measurement> next() override {
        std::optional<Measurement> measurement = source_->next();
        if (!measurement) return measurement;
        if (auto* scan = std::get_if<Scan>(&*measurement)) {
            localizer_.add(std::exchange(*scan, {}));
        } else {
            localizer_.add(*measurement);
        }
        return measurement;
    }
    double fractionRead() const override { return source_->fractionRead(); }

    void onLocal(const LocalEstimate& local) override {
        graph.add(local);
        history_.add(local);
    }

    void onGnss(Time time, const Vec2& antenna, const Mat2& covariance, bool trusted) override {
        if (const auto T_local_body = history_.at(time)) {
            fixes.push_back(
                {time, (*T_local_body * antenna_).head<2>(), antenna, std::sqrt(covariance.trace() / 2.0), trusted});
        }
    }

    void onObservation(const Observation& observation) override {
        if (observation.trail.empty() || (!sightings.empty() && observation.time <= sightings.back().time)) return;
        sightings.push_back({observation.time, planar(observation.T_local_body), observation.trail.front(), {}});
        if (!observation.patch || patchesSeen_++ % patchStride_ != 0) return;
        sightings.back().digests = digestsOf(*observation.patch, patchesSeen_);
        if (patchesSeen_ / patchStride_ >= kPatchesKept) dropEveryOtherPatch();
    }

    PoseGraph graph;
    std::vector<RecordedFix> fixes;
    std::vector<Sighting> sightings;
    RecordedDrive drive;

private:
    void dropEveryOtherPatch() {
        patchStride_ *= 2;
        bool keep = false;
        for (Sighting& sighting : sightings) {
            if (sighting.digests.empty()) continue;
            keep = !keep;
            if (!keep) sighting.digests.clear();
        }
    }

    Vec3 antenna_;
    LocalHistory history_;
    std::size_t patchesSeen_ = 0;
    std::size_t patchStride_ = 1;
    std::unique_ptr<MeasurementSource> source_;
    Localizer localizer_;
};

/// The ground checks GNSS where there is a map of it. If that leaves next to nothing, it is the map that lies astray.
std::unique_ptr<Replay> replayWithGnss(const Site& site, const Vehicle& vehicle, const std::filesystem::path& log,
                                       const Config& config, const Progress& progress) {
    if (!vehicle.gnss)
        throw Error(log.string(), "the vehicle has no GNSS to learn from",
                    "add gnss to the vehicle file, or give a track with --truth");
    if (!site.crs().onEarth())
        throw Error(site.path().string(), "GNSS means nothing in this site's CRS", "give a track with --truth");
    const auto replayWith = [&](const std::vector<std::string>& cues) {
        auto replay = std::make_unique<Replay>(site, vehicle, log, cues, config, progress);
        if (!replay->graph.nodes.empty()) addTrustedFixes(replay->graph, replay->fixes);
        return replay;
    };
    if (site.layer(kGroundLayer)) {
        std::vector<std::string> checking;
        for (const RegisteredCue& cue : registeredCues()) {
            if (cue.checksSurveys) checking.emplace_back(cue.name);
        }
        auto checked = replayWith(checking);
        if (checked->graph.gnssFactors.size() * 20 >= checked->fixes.size()) return checked;
    }
    return replayWith({});
}

std::unique_ptr<Replay> replayWithTruth(const Site& site, Vehicle vehicle, const std::filesystem::path& log,
                                        const std::filesystem::path& truth, const Config& config,
                                        const Progress& progress) {
    const Track track = readTrack(truth, site.crs(), "", progress);
    vehicle.gnss.reset();
    auto replay = std::make_unique<Replay>(std::nullopt, vehicle, log, std::vector<std::string>{}, config, progress);
    for (const PoseGraph::Node& node : replay->graph.nodes) {
        const auto point = track.at(node.time);
        if (!point) continue;
        const double sigma = point->covariance ? std::sqrt(point->covariance->trace() / 2.0) : 0.0;
        replay->fixes.push_back(
            {node.time, node.T_local_body.position(), point->position.head<2>(), std::max(sigma, kTruthSigma)});
    }
    if (replay->fixes.empty())
        throw Error(truth.string(), "its times do not overlap those of " + log.string(),
                    "give the track of that drive, on the same clock");
    addTrustedFixes(replay->graph, replay->fixes);

    std::vector<StampedPose> poses;
    for (const TrackPoint& point : track.points) {
        poses.push_back({point.time, Eigen::Translation3d(point.position) *
                                         point.orientation.value_or(Eigen::Quaterniond::Identity())});
    }
    setReference(replay->drive, poses);
    return replay;
}

/// The turn and shift, by medians, that lay a stretch of dead reckoning on its fixes.
Pose2 alignment(const PoseGraph& graph, std::span<const PoseGraph::GnssFactor> fixes) {
    const auto local = [&](const PoseGraph::GnssFactor& fix) { return graph.nodes[fix.node].T_local_body * fix.lever; };
    Vec2 turn = Vec2::Zero();
    for (std::size_t i = 0, j = fixes.size() / 2; j < fixes.size(); ++i, ++j) {
        const Vec2 from = local(fixes[j]) - local(fixes[i]);
        const Vec2 to = (fixes[j].antenna - fixes[i].antenna).normalized();
        turn += Vec2(from.dot(to), from.x() * to.y() - from.y() * to.x());
    }
    const Pose2 turned{0.0, 0.0, std::atan2(turn.y(), turn.x())};
    std::vector<double> east;
    std::vector<double> north;
    for (const PoseGraph::GnssFactor& fix : fixes) {
        const Vec2 shift = fix.antenna - turned * local(fix);
        east.push_back(shift.x());
        north.push_back(shift.y());
    }
    return {median(east), median(north), turned.yaw};
}

std::vector<Pose2> firstGuess(const PoseGraph& graph) {
    constexpr double kStretch = 40.0;
    const auto& fixes = graph.gnssFactors;
    const auto travelled = [&](const PoseGraph::GnssFactor& fix) { return graph.nodes[fix.node].odometer.travelled; };
    std::vector<Pose2> guess;
    Pose2 T_map_local;
    for (std::size_t i = 0; i < graph.nodes.size(); ++i) {
        if (i % 8 == 0) {
            const double middle = travelled(*std::ranges::lower_bound(
                fixes.begin(), fixes.end() - 1, graph.nodes[i].odometer.travelled, {}, travelled));
            T_map_local = alignment(graph, {std::ranges::lower_bound(fixes, middle - kStretch, {}, travelled),
                                            std::ranges::upper_bound(fixes, middle + kStretch, {}, travelled)});
        }
        guess.push_back(T_map_local * graph.nodes[i].T_local_body);
    }
    return guess;
}

/// Takes the fixes that disagree with the rest out of the graph, and solves it without them.
PoseGraph::Solution solveWithoutOutliers(PoseGraph& graph, const Progress& progress) {
    PoseGraph::Solution solution = graph.solve(firstGuess(graph), progress);
    std::vector<PoseGraph::GnssFactor> agreeing;
    for (std::size_t i = 0; i < graph.gnssFactors.size(); ++i) {
        if (solution.gnssAgrees[i]) agreeing.push_back(graph.gnssFactors[i]);
    }
    if (agreeing.size() == graph.gnssFactors.size()) return solution;
    graph.gnssFactors = std::move(agreeing);
    std::vector<Pose2> guess;
    for (const GraphPose& pose : solution.poses) guess.push_back(pose.T_map_body);
    return graph.solve(guess, progress);
}

void addSightings(DrivenSurvey& survey, Replay& replay, const Bounds& site, const Progress& progress) {
    const PoseGraph::Solution solution = solveWithoutOutliers(replay.graph, progress);
    std::vector<double> sigmas;
    for (const PoseGraph::GnssFactor& fix : replay.graph.gnssFactors) sigmas.push_back(fix.sigma);
    if (sigmas.empty()) return;
    const double worst = std::clamp(1.5 * median(sigmas), 1.0, kWorstSigma);
    DriveReport& report = survey.reports.back();
    for (Sighting& sighting : replay.sightings) {
        const GraphPose pose = replay.graph.poseAt(solution, sighting.time, sighting.T_local_body);
        const double sigma = std::sqrt(pose.covariance.topLeftCorner<2, 2>().trace() / 2.0);
        if (!(sigma <= worst) || pose.covariance(2, 2) > square(radians(8.0)) ||
            !site.contains(pose.T_map_body.position()))
            continue;
        survey.points.push_back({sighting.attitude, pose.T_map_body, sigma});
        if (!sighting.digests.empty()) survey.patches.push_back({std::move(sighting.digests), pose.T_map_body, sigma});
        report.path.push_back(pose.T_map_body.position());
    }
    const double share = static_cast<double>(report.path.size()) /
                         static_cast<double>(std::max<std::size_t>(replay.sightings.size(), 1));
    report.usableLength = share * report.length;
    survey.seconds += share * toSeconds(replay.graph.nodes.back().time - replay.graph.nodes.front().time);
}

}  // namespace

void addDrive(DrivenSurvey& survey, const Site& site, Vehicle vehicle, const std::filesystem::path& log,
              const std::optional<std::filesystem::path>& truth, const Config& config, const Progress& progress) {
    vehicle = withMountsFromLog(std::move(vehicle), log, progress);
    const auto replay = truth ? replayWithTruth(site, vehicle, log, *truth, config, progress)
                              : replayWithGnss(site, vehicle, log, config, progress);
    const PoseGraph& graph = replay->graph;
    survey.reports.push_back(
        {.log = log, .length = graph.nodes.empty() ? 0.0 : graph.nodes.back().odometer.travelled, .path = {}});
    if (!graph.gnssFactors.empty()) addSightings(survey, *replay, site.bounds(), progress);
    survey.reports.back().fixesUsed = static_cast<int>(graph.gnssFactors.size());
    survey.reports.back().fixesLeftOut = static_cast<int>(replay->fixes.size() - graph.gnssFactors.size());

    if (!truth) {
        std::erase_if(replay->drive.reference, [&](const ReferencePoint& point) {
            return !std::ranges::binary_search(graph.gnssFactors, point.time, {}, &PoseGraph::GnssFactor::time);
        });
    }
    survey.drives.push_back(std::move(replay->drive));
}

}  // namespace cairn
