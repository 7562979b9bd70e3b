#include "engine/localizer/smoother.hpp"

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/localizer/pose_graph.hpp"
#include "engine/localizer/wording.hpp"

namespace cairn {
namespace {

struct TerrainEvidence {
    Time time = 0;
    Pose2 T_local_body;
    Pose2 T_map_body;
    Mat3 information;
};

Pose2 T_map_local(const Estimate& estimate) {
    return planar(estimate.T_map_body) * planar(estimate.local.T_local_body).inverse();
}

double leastVariance(const Estimate& estimate) {
    return square(ellipse95(estimate.covariance.topLeftCorner<2, 2>()).minor) / kChiSquare95;
}

const Estimate& estimateAt(const std::vector<Estimate>& estimates, Time time) {
    return *std::partition_point(estimates.begin(), estimates.end() - 1,
                                 [&](const Estimate& e) { return e.time < time; });
}

/// The filter's own track, except that a stretch on which it was not yet or no longer sure, and which ends in a jump,
/// is reckoned back from the jump.
std::vector<Pose2> firstGuess(const PoseGraph& graph, const std::vector<Estimate>& estimates) {
    constexpr double kJump = 10.0;
    std::vector<Pose2> guess(graph.nodes.size());
    std::optional<Pose2> later;
    bool anchored = false;
    for (std::size_t i = guess.size(); i-- > 0;) {
        const Pose2& T_local_body = graph.nodes[i].T_local_body;
        const Estimate& estimate = estimateAt(estimates, graph.nodes[i].time);
        const bool apart =
            later &&
            ((*later * T_local_body).position() - (T_map_local(estimate) * T_local_body).position()).norm() > kJump;
        const bool doubtful = estimate.status == Status::Lost || (estimate.status == Status::Coasting && apart);
        if (!anchored || !doubtful) later = T_map_local(estimate);
        anchored = anchored || estimate.status == Status::Tracking;
        guess[i] = *later * T_local_body;
    }
    return guess;
}

/// What hindsight cannot remove: the error of the maps themselves, which shows in the filter's best moments.
double mapVariance(const std::vector<Estimate>& estimates) {
    std::vector<double> variances;
    for (const Estimate& estimate : estimates) {
        if (estimate.status == Status::Tracking && estimate.gnss != GnssVerdict::Used) {
            variances.push_back(leastVariance(estimate));
        }
    }
    return variances.empty() ? 0.0 : 0.7 * quantile(std::move(variances), 0.1);
}

/// How far GNSS lies from the map, where both have a say; shrunk by what the receiver's own error would explain.
Vec2 gnssLessMap(PoseGraph graph, const std::vector<Pose2>& guess, const Progress& progress) {
    constexpr std::size_t kFewestFixes = 10;
    std::vector<bool> matched(graph.nodes.size());
    for (const PoseGraph::PoseFactor& factor : graph.poseFactors) matched[factor.node] = true;
    std::vector<PoseGraph::GnssFactor> fixes = std::exchange(graph.gnssFactors, {});
    std::erase_if(fixes, [&](const PoseGraph::GnssFactor& fix) { return fix.node == 0 || !matched[fix.node]; });
    if (fixes.size() < kFewestFixes) return Vec2::Zero();

    const PoseGraph::Solution byTerrain = graph.solve(guess, progress);
    std::vector<double> east;
    std::vector<double> north;
    std::vector<double> sigmas;
    for (const PoseGraph::GnssFactor& fix : fixes) {
        const Vec2 apart = fix.antenna - byTerrain.poses[fix.node].T_map_body * fix.lever;
        east.push_back(apart.x());
        north.push_back(apart.y());
        sigmas.push_back(fix.sigma);
    }
    const Vec2 offset(median(std::move(east)), median(std::move(north)));
    return offset * offset.squaredNorm() / (offset.squaredNorm() + square(median(std::move(sigmas))));
}

}  // namespace

struct Smoother::Record {
    PoseGraph graph;
    Vec3 antenna = Vec3::Zero();
    LocalHistory history = {};
    std::vector<Estimate> estimates = {};
    std::vector<TerrainEvidence> terrain = {};
    std::vector<RecordedFix> fixes = {};

    PoseGraph withFactors() const {
        PoseGraph whole = graph;
        const auto add = [&](Time time, const Pose2& T_map_local, const Mat3& information) {
            const std::size_t node = whole.nodeAt(time);
            whole.poseFactors.push_back({node, T_map_local * whole.nodes[node].T_local_body, information});
        };
        const Estimate& start = estimates.front();
        if (start.status != Status::Lost && start.gnss != GnssVerdict::Used) {
            add(start.time, T_map_local(start), (start.covariance + 1e-6 * Mat3::Identity()).inverse());
        }
        for (const TerrainEvidence& evidence : terrain) {
            if (estimateAt(estimates, evidence.time).status == Status::Lost) continue;
            add(evidence.time, evidence.T_map_body * evidence.T_local_body.inverse(), evidence.information);
        }
        addTrustedFixes(whole, fixes);
        return whole;
    }
};

Smoother::Smoother(const Vehicle& vehicle, const MotionConfig& config)
    : record_(std::make_unique<Record>(Record{PoseGraph(vehicle, config)})) {
    if (vehicle.gnss) record_->antenna = vehicle.gnss->T_body_sensor.translation();
}

Smoother::~Smoother() = default;

void Smoother::onLocal(const LocalEstimate& local) {
    record_->graph.add(local);
    record_->history.add(local);
}

void Smoother::onEstimate(const Estimate& estimate) {
    record_->estimates.push_back(estimate);
}

void Smoother::onTerrainEvidence(Time time, const Pose2& T_map_body, const Mat3& information) {
    const auto T_local_body = record_->history.at(time);
    if (T_local_body && information.allFinite())
        record_->terrain.push_back({time, planar(*T_local_body), T_map_body, information});
}

void Smoother::onGnss(Time time, const Vec2& antenna, const Mat2& covariance, bool trusted) {
    if (const auto T_local_body = record_->history.at(time)) {
        const Vec2 local = (*T_local_body * record_->antenna).head<2>();
        record_->fixes.push_back({time, local, antenna, std::sqrt(covariance.trace() / 2.0), trusted});
    }
}

std::vector<Estimate> Smoother::solve(const Progress& progress) const {
    std::vector<Estimate> estimates = record_->estimates;
    if (estimates.empty() || record_->graph.nodes.size() < 2) return estimates;
    if (!std::ranges::is_sorted(estimates, {}, &Estimate::time)) {
        progress.note("the log's clock steps back, so the smoothed track is the filter's own");
        return estimates;
    }
    PoseGraph graph = record_->withFactors();
    const bool everTracked = std::ranges::count(estimates, Status::Tracking, &Estimate::status) > 0;
    if (!everTracked || graph.poseFactors.size() + graph.gnssFactors.size() < 2) return estimates;

    // The chain is solved on the map. Like the filter's, its poses are given by GNSS wherever that was used.
    const std::vector<Pose2> guess = firstGuess(graph, estimates);
    const Vec2 offset = gnssLessMap(graph, guess, progress);
    for (PoseGraph::GnssFactor& fix : graph.gnssFactors) fix.antenna -= offset;
    const PoseGraph::Solution solution = graph.solve(guess, progress);
    const double floor = mapVariance(estimates);
    for (Estimate& estimate : estimates) {
        GraphPose smoothed = graph.poseAt(solution, estimate.time, planar(estimate.local.T_local_body));
        const double filtered = estimate.status == Status::Tracking ? leastVariance(estimate) : 0.0;
        ErrorBudget budget(smoothed.covariance);
        if (estimate.gnss == GnssVerdict::Used) {
            // The offset has the receiver's slow error in it, as the filter's pose had.
            smoothed.T_map_body.x += offset.x();
            smoothed.T_map_body.y += offset.y();
            if (!offset.isZero()) budget.addSigma(ErrorTerm::MapOffset, std::sqrt(filtered));
        } else {
            // Where the filter tracked and was still vague, the map is poor, and hindsight at best halves the doubt.
            budget.addHorizontal(ErrorTerm::MapOffset, spanning(offset));
            budget.addSigma(ErrorTerm::Map, std::sqrt(std::max(floor, filtered / 2.0)));
        }
        const Vec3 rpy = rpyFromRotation(estimate.T_map_body.linear());
        const Pose2& pose = smoothed.T_map_body;
        estimate.T_map_body =
            poseFromXyzRpy({pose.x, pose.y, estimate.T_map_body.translation().z()}, {rpy.x(), rpy.y(), pose.yaw});
        estimate.covariance = budget.total();
        estimate.budget = budget.sigmas();
        estimate.protectionRadius = PoseGaussian{pose, budget.total()}.protectionRadius();
        if (estimate.status == Status::Lost) {
            estimate.status = Status::Coasting;
            estimate.reason = wordsFor(Reason::Smoothed);
        }
    }
    return estimates;
}

}  // namespace cairn
