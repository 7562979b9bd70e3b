#include <ceres/autodiff_cost_function.h>
#include <ceres/crs_matrix.h>
#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <Eigen/Eigenvalues>

#include "engine/base/statistics.hpp"
#include "engine/localizer/pose_graph.hpp"
#include "engine/motion/motion_model.hpp"

namespace cairn {
namespace {

enum Unknown { kEast, kNorth, kYaw, kScale, kDrift, kGnssEast, kGnssNorth, kUnknowns };
using State = std::array<double, kUnknowns>;
using Block = Eigen::Matrix<double, kUnknowns, kUnknowns>;

// Sigmas that keep the chain from turning rigid where the vehicle stands.
constexpr double kLeastShift = 0.005;
constexpr double kLeastTurn = 2e-4;
constexpr double kLeastBiasStep = 1e-5;
/// Most of a receiver's error wanders over this many seconds, and does not average out from fix to fix.
constexpr double kGnssMemory = 30.0;
constexpr double kGnssWhiteShare = 0.45;
constexpr double kGnssOutlier = 4.0;  // sigmas

struct OdometryCost {
    Pose2 step;
    double seconds;
    double gnssMemory;
    State weight{};

    OdometryCost(const PoseGraph::Node& from, const PoseGraph::Node& to, const MotionModel& motion)
        : step(from.T_local_body.inverse() * to.T_local_body),
          seconds(toSeconds(to.time - from.time)),
          gnssMemory(std::exp(-seconds / kGnssMemory)) {
        const OdometryStep noise(from.odometer, to.odometer);
        const NavigationState::Vector wander = motion.wander(noise).variance;
        const State variance = {noise.alongVariance + square(kLeastShift),
                                noise.acrossVariance + square(kLeastShift),
                                noise.yawVariance + square(kLeastTurn),
                                wander[state::kScale] + square(10.0 * kLeastBiasStep),
                                wander[state::kDrift] + square(kLeastBiasStep),
                                1.0 - square(gnssMemory),
                                1.0 - square(gnssMemory)};
        std::transform(variance.begin(), variance.end(), weight.begin(), [](double v) { return 1.0 / std::sqrt(v); });
    }

    template <typename T>
    bool operator()(const T* from, const T* to, T* residual) const {
        const T east = to[kEast] - from[kEast];
        const T north = to[kNorth] - from[kNorth];
        const T cosine = cos(from[kYaw]);
        const T sine = sin(from[kYaw]);
        residual[0] = cosine * east + sine * north - from[kScale] * step.x;
        residual[1] = cosine * north - sine * east - from[kScale] * step.y;
        residual[2] = to[kYaw] - from[kYaw] - from[kDrift] * seconds - step.yaw;
        for (const int i : {kScale, kDrift}) residual[i] = to[i] - from[i];
        for (const int i : {kGnssEast, kGnssNorth}) residual[i] = to[i] - gnssMemory * from[i];
        for (std::size_t i = 0; i < weight.size(); ++i) residual[i] *= weight[i];
        return true;
    }
};

/// The slow error of GNSS is held in units of each fix's sigma.
struct GnssCost {
    PoseGraph::GnssFactor fix;
    double whiteSigma;

    template <typename T>
    bool operator()(const T* state, T* residual) const {
        const T cosine = cos(state[kYaw]);
        const T sine = sin(state[kYaw]);
        residual[0] = state[kEast] + cosine * fix.lever.x() - sine * fix.lever.y() - fix.antenna.x();
        residual[1] = state[kNorth] + sine * fix.lever.x() + cosine * fix.lever.y() - fix.antenna.y();
        for (const int i : {0, 1}) residual[i] = (residual[i] + fix.sigma * state[kGnssEast + i]) / whiteSigma;
        return true;
    }
};

struct LinearCost {
    Block root = Block::Zero();  // of the information
    State mean{};

    template <typename T>
    bool operator()(const T* state, T* residual) const {
        for (int row = 0; row < kUnknowns; ++row) {
            residual[row] = T(0.0);
            for (int i = 0; i < kUnknowns; ++i)
                residual[row] += root(row, i) * (state[i] - mean[static_cast<std::size_t>(i)]);
        }
        return true;
    }
};

template <int kResiduals, int... kBlocks, typename Cost>
ceres::CostFunction* differentiate(const Cost& cost) {
    return new ceres::AutoDiffCostFunction<Cost, kResiduals, kBlocks...>(new Cost(cost));
}

/// Positions from `origin`, and a yaw that is not wrapped from one node to the next.
std::vector<State> initialStates(const std::vector<PoseGraph::Node>& nodes, const std::vector<Pose2>& first,
                                 const Vec2& origin) {
    std::vector<State> states;
    for (std::size_t i = 0; i < first.size(); ++i) {
        const double expected =
            i == 0 ? 0.0 : states.back()[kYaw] + wrapAngle(nodes[i].T_local_body.yaw - nodes[i - 1].T_local_body.yaw);
        states.push_back({first[i].x - origin.x(), first[i].y - origin.y(),
                          expected + wrapAngle(first[i].yaw - expected), 1.0, 0.0, 0.0, 0.0});
    }
    return states;
}

void addOdometry(ceres::Problem& problem, const std::vector<PoseGraph::Node>& nodes, const MotionModel& motion,
                 std::vector<State>& states) {
    LinearCost start{.mean = states[0]};
    start.root.diagonal() << 1e-4, 1e-4, 1.0 / kPi, 1.0 / 0.08, 1.0 / radians(0.05), 1.0, 1.0;
    problem.AddResidualBlock(differentiate<kUnknowns, kUnknowns>(start), nullptr, states[0].data());
    for (std::size_t i = 1; i < nodes.size(); ++i) {
        problem.AddResidualBlock(
            differentiate<kUnknowns, kUnknowns, kUnknowns>(OdometryCost(nodes[i - 1], nodes[i], motion)),
            new ceres::CauchyLoss(3.0), states[i - 1].data(), states[i].data());
    }
}

void addPoseFactor(ceres::Problem& problem, const PoseGraph::PoseFactor& factor, const Vec2& origin, State& state) {
    const Eigen::SelfAdjointEigenSolver<Mat3> axes(factor.information);
    LinearCost cost;
    cost.root.topLeftCorner<3, 3>() =
        axes.eigenvalues().cwiseMax(0.0).cwiseSqrt().asDiagonal() * axes.eigenvectors().transpose();
    cost.mean = {factor.T_map_body.x - origin.x(), factor.T_map_body.y - origin.y(),
                 state[kYaw] + wrapAngle(factor.T_map_body.yaw - state[kYaw])};
    problem.AddResidualBlock(differentiate<kUnknowns, kUnknowns>(cost), new ceres::CauchyLoss(3.0), state.data());
}

/// The diagonal blocks of the inverse of J'J, which is block tridiagonal: one sweep forwards and one back.
std::vector<Block> marginals(ceres::Problem& problem, std::vector<State>& states) {
    ceres::Problem::EvaluateOptions options;
    for (State& state : states) options.parameter_blocks.push_back(state.data());
    ceres::CRSMatrix jacobian;
    problem.Evaluate(options, nullptr, nullptr, nullptr, &jacobian);

    std::vector<Block> own(states.size(), Block::Zero());
    std::vector<Block> withNext(states.size(), Block::Zero());
    for (std::size_t row = 0; row + 1 < jacobian.rows.size(); ++row) {
        const auto begin = static_cast<std::size_t>(jacobian.rows[row]);
        const auto end = static_cast<std::size_t>(jacobian.rows[row + 1]);
        for (std::size_t a = begin; a < end; ++a) {
            for (std::size_t b = begin; b < end; ++b) {
                const auto [node, i] = std::div(jacobian.cols[a], static_cast<int>(kUnknowns));
                const auto [other, j] = std::div(jacobian.cols[b], static_cast<int>(kUnknowns));
                if (other < node) continue;
                (other == node ? own : withNext)[static_cast<std::size_t>(node)](i, j) +=
                    jacobian.values[a] * jacobian.values[b];
            }
        }
    }
    for (std::size_t i = 0; i < own.size(); ++i) {
        if (i > 0) own[i] -= withNext[i - 1].transpose().lazyProduct(Block(own[i - 1].lazyProduct(withNext[i - 1])));
        own[i].diagonal() *= 1.0 + 1e-12;
        own[i] = Block(own[i].inverse());
    }
    for (std::size_t i = own.size() - 1; i-- > 0;) {
        const Block gain = own[i].lazyProduct(withNext[i]);
        own[i] += Block(gain.lazyProduct(own[i + 1])).lazyProduct(gain.transpose());
    }
    return own;
}

void minimise(ceres::Problem& problem, const Progress& progress) {
    struct Stop : ceres::IterationCallback {
        std::stop_token token;
        ceres::CallbackReturnType operator()(const ceres::IterationSummary&) override {
            return token.stop_requested() ? ceres::SOLVER_ABORT : ceres::SOLVER_CONTINUE;
        }
    } stop;
    stop.token = progress.stop;
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
    options.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;  // no BLAS threads: the same bytes everywhere
    options.initial_trust_region_radius = 1e8;
    options.function_tolerance = 1e-4;
    options.max_num_iterations = 40;
    options.logging_type = ceres::SILENT;
    options.callbacks = {&stop};
    ceres::Solver::Summary summary;
    progress.step("smoothing", 0.0);
    ceres::Solve(options, &problem, &summary);
    progress.step("smoothing", 1.0);
    if (!summary.IsSolutionUsable())
        throw Error("smoothing", "the solver failed", "check the log's stamps and wheel speeds");
}

}  // namespace

PoseGraph::Solution PoseGraph::solve(const std::vector<Pose2>& first, const Progress& progress) const {
    if (nodes.empty()) return {};
    const Vec2 origin = first.front().position();
    std::vector<State> states = initialStates(nodes, first, origin);
    ceres::Problem problem;
    addOdometry(problem, nodes, motion_, states);
    for (const PoseFactor& factor : poseFactors) addPoseFactor(problem, factor, origin, states[factor.node]);
    for (GnssFactor fix : gnssFactors) {
        fix.antenna -= origin;
        const GnssCost cost{fix, std::hypot(kGnssWhiteShare * fix.sigma, 0.03)};
        problem.AddResidualBlock(differentiate<2, kUnknowns>(cost), new ceres::CauchyLoss(2.5),
                                 states[fix.node].data());
    }
    minimise(problem, progress);

    Solution solution;
    const std::vector<Block> covariances = marginals(problem, states);
    for (std::size_t i = 0; i < states.size(); ++i) {
        const Pose2 pose{origin.x() + states[i][kEast], origin.y() + states[i][kNorth], wrapAngle(states[i][kYaw])};
        solution.poses.push_back({pose, covariances[i].topLeftCorner<3, 3>()});
    }
    for (const GnssFactor& fix : gnssFactors) {
        const double miss = (solution.poses[fix.node].T_map_body * fix.lever - fix.antenna).norm();
        solution.gnssAgrees.push_back(miss < kGnssOutlier * std::max(fix.sigma, 0.1));
    }
    return solution;
}

}  // namespace cairn
