#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/localizer/estimate.hpp"
#include "engine/motion/motion_model.hpp"

namespace cairn {

struct GraphPose {
    Pose2 T_map_body;
    Mat3 covariance = Mat3::Identity();  // east, north, yaw
};

/// A whole drive as a chain of poses about a metre apart, tied by odometry and pulled by GNSS and terrain. The wheels'
/// scale, the gyro's drift and the slow error of GNSS are unknowns along the chain; every loss is robust.
class PoseGraph {
public:
    struct Node {
        Time time = 0;
        Pose2 T_local_body;
        Odometer odometer;
    };

    /// An opinion on the pose of a node, which may be silent in some directions.
    struct PoseFactor {
        std::size_t node = 0;
        Pose2 T_map_body;
        Mat3 information = Mat3::Zero();
    };

    struct GnssFactor {
        std::size_t node = 0;
        Vec2 lever = Vec2::Zero();  // the antenna at the time of the fix, in the node's level frame
        Vec2 antenna = Vec2::Zero();
        double sigma = 1.0;
        Time time = 0;
    };

    struct Solution {
        std::vector<GraphPose> poses;  // one for each node
        std::vector<bool> gnssAgrees;  // one for each GNSS factor
    };

    PoseGraph(const Vehicle& vehicle, const MotionConfig& config) : motion_(vehicle, config) {}

    /// Makes a node of every estimate that is far enough from the last.
    void add(const LocalEstimate& local);
    /// The node nearest in time; there must be one.
    std::size_t nodeAt(Time time) const;
    /// The pose at a moment between nodes, at which dead reckoning read `T_local_body`.
    GraphPose poseAt(const Solution& solution, Time time, const Pose2& T_local_body) const;
    /// `first` holds a guess for each node. Without any factor, that guess is returned with an enormous covariance.
    Solution solve(const std::vector<Pose2>& first, const Progress& progress) const;

    std::vector<Node> nodes;
    std::vector<PoseFactor> poseFactors;
    std::vector<GnssFactor> gnssFactors;

private:
    MotionModel motion_;
};

/// Recent dead reckoning, for measurements that are reported a little after their stamp.
class LocalHistory {
public:
    void add(const LocalEstimate& local);
    /// Empty outside the last ten seconds.
    std::optional<Pose3> at(Time time) const;

private:
    std::deque<StampedPose> poses_;
};

/// A fix with the place in the local frame that the antenna then had.
struct RecordedFix {
    Time time = 0;
    Vec2 local = Vec2::Zero();
    Vec2 antenna = Vec2::Zero();
    double sigma = 1.0;
    bool trusted = true;
};

/// Adds the trusted fixes as factors, but for those just before a lasting distrust: a slow drag is found out late.
void addTrustedFixes(PoseGraph& graph, const std::vector<RecordedFix>& fixes);

}  // namespace cairn
