#include "engine/localizer/pose_graph.hpp"

namespace cairn {

void PoseGraph::add(const LocalEstimate& local) {
    constexpr double kSpacing = 1.0;
    constexpr double kTurn = radians(20.0);
    constexpr Time kLongestWait = 5 * kSecond;
    motion_.integrate(local);
    const Pose2 pose = planar(local.T_local_body);
    if (!nodes.empty()) {
        const Node& last = nodes.back();
        if (local.time <= last.time) return;
        if (local.travelled - last.odometer.travelled < kSpacing && local.time - last.time < kLongestWait &&
            std::abs(wrapAngle(pose.yaw - last.T_local_body.yaw)) < kTurn) {
            return;
        }
    }
    nodes.push_back({local.time, pose, motion_.odometer()});
}

std::size_t PoseGraph::nodeAt(Time time) const {
    auto node = std::partition_point(nodes.begin(), nodes.end() - 1, [&](const Node& n) { return n.time < time; });
    if (node != nodes.begin() && time - (node - 1)->time < node->time - time) --node;
    return static_cast<std::size_t>(node - nodes.begin());
}

GraphPose PoseGraph::poseAt(const Solution& solution, Time time, const Pose2& T_local_body) const {
    const auto from = [&](std::size_t node) {
        return solution.poses[node].T_map_body * (nodes[node].T_local_body.inverse() * T_local_body);
    };
    const std::size_t near = nodeAt(time);
    const bool after = time >= nodes[near].time;
    if (after ? near + 1 == nodes.size() : near == 0) return {from(near), solution.poses[near].covariance};

    const std::size_t far = after ? near + 1 : near - 1;
    const double share = toSeconds(time - nodes[near].time) / toSeconds(nodes[far].time - nodes[near].time);
    const Pose2 a = from(near);
    const Pose2 b = from(far);
    return {
        {std::lerp(a.x, b.x, share), std::lerp(a.y, b.y, share), wrapAngle(a.yaw + share * wrapAngle(b.yaw - a.yaw))},
        (1.0 - share) * solution.poses[near].covariance + share * solution.poses[far].covariance};
}

void LocalHistory::add(const LocalEstimate& local) {
    if (!poses_.empty() && local.time <= poses_.back().time) poses_.clear();
    poses_.push_back({local.time, local.T_local_body});
    while (local.time - poses_.front().time > 10 * kSecond) poses_.pop_front();
}

std::optional<Pose3> LocalHistory::at(Time time) const {
    constexpr Time kSlack = 100 * kMillisecond;
    if (poses_.empty() || time < poses_.front().time - kSlack || time > poses_.back().time + kSlack)
        return std::nullopt;
    const auto next =
        std::partition_point(poses_.begin(), poses_.end(), [&](const StampedPose& p) { return p.time < time; });
    if (next == poses_.begin()) return next->pose;
    if (next == poses_.end()) return poses_.back().pose;
    const StampedPose& last = *(next - 1);
    return interpolate(last.pose, next->pose, toSeconds(time - last.time) / toSeconds(next->time - last.time));
}

void addTrustedFixes(PoseGraph& graph, const std::vector<RecordedFix>& fixes) {
    constexpr Time kLasting = 20 * kSecond;
    constexpr Time kFoundOutWithin = 60 * kSecond;
    std::vector<bool> usable(fixes.size());
    std::optional<Time> distrustEnd;
    std::optional<Time> doubtedFrom;
    for (std::size_t i = fixes.size(); i-- > 0;) {
        const RecordedFix& fix = fixes[i];
        distrustEnd = fix.trusted ? std::nullopt : std::optional(distrustEnd.value_or(fix.time));
        if (distrustEnd && *distrustEnd - fix.time > kLasting) doubtedFrom = fix.time - kFoundOutWithin;
        usable[i] = fix.trusted && (!doubtedFrom || fix.time < *doubtedFrom);
    }
    for (std::size_t i = 0; i < fixes.size(); ++i) {
        if (!usable[i]) continue;
        const std::size_t node = graph.nodeAt(fixes[i].time);
        graph.gnssFactors.push_back({node, graph.nodes[node].T_local_body.inverse() * fixes[i].local, fixes[i].antenna,
                                     fixes[i].sigma, fixes[i].time});
    }
}

}  // namespace cairn
