#include "engine/terrain/particle_filter.hpp"

#include <utility>

#include <Eigen/Cholesky>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

using Eigen::ArrayXf;
using Eigen::Index;

constexpr float kFirstFit = 0.9F;
constexpr float kFitEnds = 0.006F;  // chances in a metre
constexpr float kFitReturns = 0.004F;
constexpr double kBandwidth = 0.2;        // of the kernel that keeps copies of one particle apart
constexpr float kLeastSurvivors = 0.04F;  // a reading sharper than this is softened rather than left to a few particles
constexpr Index kNoiseTable = Index{1} << 18;

/// Drawing a normal number costs more than scoring a particle, so noise is read from random places in one table.
const ArrayXf& normalTable() {
    static const ArrayXf kTable = [] {
        Random random(0);
        ArrayXf table(kNoiseTable);
        for (float& value : table) value = static_cast<float>(random.normal());
        return table;
    }();
    return kTable;
}

float effectiveCountOf(const ArrayXf& weights) {
    return square(weights.sum()) / weights.square().sum();
}

using Matrix = NavigationState::Matrix;

/// With its diagonal raised a little, so that rounding cannot make it fail.
Matrix rootOf(Matrix covariance, double raisedBy) {
    covariance.diagonal() = covariance.diagonal().array() * (1.0 + raisedBy) + 1e-16;
    return covariance.llt().matrixL();
}

/// Adds `sign` times the layer's displacement to the position.
Matrix ontoShifted(double sign) {
    Matrix change = Matrix::Identity();
    change.block<2, 2>(state::kEast, state::kShiftEast) = sign * Mat2::Identity();
    return change;
}

Matrix rootOnShifted(const NavigationState& state) {
    return rootOf(Matrix(ontoShifted(1.0) * state.covariance) * ontoShifted(1.0).transpose(), 1e-5);
}

}  // namespace

ParticleFilter::ParticleFilter(const NavigationState& start, const Odometer& odometer, std::size_t count,
                               std::size_t cues, std::uint64_t seed)
    : origin_(start.mean),
      states_(States::Zero(std::min(static_cast<Index>(count), kNoiseTable / 2), state::kSize)),
      fits_(Eigen::ArrayXXf::Constant(states_.rows(), static_cast<Index>(cues), kFirstFit)),
      weights_(ArrayXf::Constant(states_.rows(), 1.0F / static_cast<float>(states_.rows()))),
      odometer_(odometer),
      random_(seed) {
    scatter(start.covariance);
}

Eigen::Map<const ArrayXf> ParticleFilter::noise(Index count) {
    return {normalTable().data() + random_.bits() % static_cast<std::uint64_t>(kNoiseTable - count), count};
}

void ParticleFilter::scatter(const NavigationState::Matrix& covariance) {
    const Matrix root = rootOf(covariance, 1e-3);
    for (int source = 0; source < state::kSize; ++source) {
        const auto draws = noise(states_.rows());
        for (int target = source; target < state::kSize; ++target)
            states_.col(target) += static_cast<float>(root(target, source)) * draws;
    }
}

void ParticleFilter::advance(const MotionModel& model) {
    const OdometryStep step(std::exchange(odometer_, model.odometer()), model.odometer());
    const Index count = states_.rows();
    const auto single = [](double value) { return static_cast<float>(value); };
    const auto sigma = [](double variance) { return static_cast<float>(std::sqrt(variance)); };

    const ArrayXf yaw = states_.col(state::kYaw) + single(origin_[state::kYaw]);
    const ArrayXf cosine = yaw.cos();
    const ArrayXf sine = yaw.sin();
    const ArrayXf scale = states_.col(state::kScale) - states_.col(state::kClimbSlip) * single(step.grade) +
                          single(origin_[state::kScale] - origin_[state::kClimbSlip] * step.grade);
    const ArrayXf ahead = scale * single(step.motion.x) + sigma(step.alongVariance) * noise(count);
    const ArrayXf left = scale * single(step.motion.y) + sigma(step.acrossVariance) * noise(count);
    lastShift_ = Pose2{0.0, 0.0, origin_[state::kYaw]} * step.motion.position();
    slipped_ = step.alongVariance > square(0.2) * std::max(1.0, step.distance);

    origin_.head<2>() += lastShift_;
    origin_[state::kDrift] -= step.biasRemoved;
    origin_[state::kYaw] = wrapAngle(origin_[state::kYaw] + step.motion.yaw - origin_[state::kDrift] * step.seconds);
    states_.col(state::kEast) += cosine * ahead - sine * left - single(lastShift_.x());
    states_.col(state::kNorth) += sine * ahead + cosine * left - single(lastShift_.y());
    states_.col(state::kYaw) +=
        sigma(step.yawVariance) * noise(count) - states_.col(state::kDrift) * single(step.seconds);

    const MotionModel::Wander wander = model.wander(step);
    for (int index = state::kScale; index < state::kSize; ++index) {
        origin_[index] += (wander.retained[index] - 1.0) * (origin_[index] - wander.centre[index]);
        states_.col(index) =
            states_.col(index) * single(wander.retained[index]) + sigma(wander.variance[index]) * noise(count);
    }
}

double ParticleFilter::weigh(const std::vector<CueScores>& scores) {
    if (scores.empty()) return 0.0;
    ArrayXf logLikelihood = ArrayXf::Zero(states_.rows());
    ArrayXf logPrediction = logLikelihood;
    for (const CueScores& cue : scores) {
        auto fit = fits_.col(static_cast<Index>(cue.cue));
        const float metres = std::min(cue.metres, 20.0F);
        fit += metres * (kFitReturns * (1.0F - fit) - kFitEnds * fit);
        const ArrayXf explained =
            fit * Eigen::Map<const ArrayXf>(cue.logRatio.data(), fit.size()).max(-30.0F).min(60.0F).exp();
        const ArrayXf mixture = explained + (1.0F - fit) * std::exp(-cue.misfitCost);
        fit = explained / mixture;
        const ArrayXf shared = cue.share * mixture.log();
        logPrediction += shared;
        logLikelihood += cue.pull * shared;
    }

    const float best = logPrediction.maxCoeff();
    const double evidence = best + std::log((weights_ * (logPrediction - best).max(-60.0F).exp()).sum());
    logLikelihood = (logLikelihood - logLikelihood.maxCoeff()).max(-60.0F);
    ArrayXf weights = weights_ * logLikelihood.exp();
    const float fewest = kLeastSurvivors * static_cast<float>(states_.rows());
    for (int softening = 0; softening < 8 && effectiveCountOf(weights / weights.maxCoeff()) < fewest; ++softening)
        weights = weights_ * (logLikelihood *= 0.7F).exp();
    weights_ = (weights / weights.sum()).max(1e-12F);
    return evidence;
}

double ParticleFilter::weighOnShifted(const std::vector<CueScores>& scores) {
    if (scores.empty()) return 0.0;
    const NavigationState before = moments();
    const double evidence = weigh(scores);
    // Only in a small cloud is the rest of the state linear in the pose.
    if (poseOf(before).radius95() > 20.0 || before.covariance(state::kYaw, state::kYaw) > square(0.2)) return evidence;

    // Each particle keeps its pose on the layer, and given that pose the rest is spread as it was before.
    const NavigationState after = moments();
    const Matrix rootBefore = rootOnShifted(before);
    const Matrix rootAfter = rootOnShifted(after);
    Matrix gain = Matrix::Zero();
    gain.leftCols<3>() = rootBefore.leftCols<3>() * Mat3(rootBefore.topLeftCorner<3, 3>()).inverse();
    Matrix root = rootBefore;
    root.leftCols<3>() = gain.leftCols<3>() * rootAfter.topLeftCorner<3, 3>();
    const Matrix whiten = rootAfter.triangularView<Eigen::Lower>().solve(ontoShifted(1.0));
    const Matrix change = Matrix(ontoShifted(-1.0) * root) * whiten;
    if (!change.allFinite()) return evidence;

    states_.rowwise() -= (after.mean - origin_).cast<float>().array().transpose();
    states_ = States(states_.matrix().lazyProduct(change.transpose().cast<float>().eval()));
    origin_ = before.mean + ontoShifted(-1.0) * (gain * (ontoShifted(1.0) * (after.mean - before.mean)));
    return evidence;
}

void ParticleFilter::rescueWeakParticles() {
    const auto count = static_cast<std::size_t>(states_.rows());
    const float weak = 0.02F / static_cast<float>(count);
    const std::vector<Index> strong = drawSystematically(64, random_.uniform());
    for (Index i = 0; i < states_.rows(); ++i) {
        if (weights_[i] >= weak) continue;
        const Index leader = strong[random_.bits() % strong.size()];
        if (slipped_) {
            // Somewhere between a strong particle's last place and its present one, in case the wheels moved nothing.
            states_.row(i) = states_.row(leader).eval();
            states_.row(i).head<2>() -= (lastShift_ * random_.uniform()).cast<float>().array().transpose();
        } else {
            states_.row(i) = ((states_.row(i) + states_.row(leader)) / 2.0F).eval();
        }
        fits_.row(i) = fits_.row(leader).eval();
        weights_[i] = 5.0F * weak;
    }
    weights_ /= weights_.sum();
}

std::vector<Index> ParticleFilter::drawSystematically(std::size_t count, double phase) const {
    std::vector<Index> drawn(count);
    Index source = 0;
    double reached = weights_[0];
    for (std::size_t i = 0; i < count; ++i) {
        const double mark = (static_cast<double>(i) + phase) / static_cast<double>(count);
        while (reached < mark && source + 1 < weights_.size()) reached += weights_[++source];
        drawn[i] = source;
    }
    return drawn;
}

void ParticleFilter::resampleIfNeeded(std::size_t count) {
    count = std::min<std::size_t>(count, kNoiseTable / 2);
    const auto present = static_cast<double>(states_.rows());
    if (effectiveCount() > present / 2.0 && static_cast<double>(count) < 2.0 * present) return;

    const NavigationState before = moments();
    const std::vector<Index> drawn = drawSystematically(count, random_.uniform());
    states_ = States(states_(drawn, Eigen::all));
    fits_ = Eigen::ArrayXXf(fits_(drawn, Eigen::all));
    weights_.setConstant(states_.rows(), 1.0F / static_cast<float>(count));

    // Liu and West's kernel: shrink towards the mean, then scatter, so that the covariance stays what it was.
    const auto shrink = static_cast<float>(std::sqrt(1.0 - square(kBandwidth)));
    for (int index = 0; index < state::kSize; ++index)
        states_.col(index) = (states_.col(index) - static_cast<float>(before.mean[index] - origin_[index])) * shrink;
    origin_ = before.mean;
    scatter(square(kBandwidth) * before.covariance);
}

PoseSet ParticleFilter::poses(bool shifted) const {
    PoseSet poses;
    poses.origin = origin_.head<2>() + (shifted ? origin_.segment<2>(state::kShiftEast).eval() : Vec2::Zero());
    poses.resize(static_cast<std::size_t>(states_.rows()));
    const auto column = [&](std::vector<float>& values) { return Eigen::Map<ArrayXf>(values.data(), states_.rows()); };
    const float offset = shifted ? 1.0F : 0.0F;
    const ArrayXf yaw = states_.col(state::kYaw) + static_cast<float>(origin_[state::kYaw]);
    column(poses.x) = states_.col(state::kEast) + offset * states_.col(state::kShiftEast);
    column(poses.y) = states_.col(state::kNorth) + offset * states_.col(state::kShiftNorth);
    column(poses.cosYaw) = yaw.cos();
    column(poses.sinYaw) = yaw.sin();
    return poses;
}

NavigationState ParticleFilter::moments() const {
    NavigationState moments;
    States centred(states_.rows(), state::kSize);
    for (int index = 0; index < state::kSize; ++index) {
        const float mean = (weights_ * states_.col(index)).sum();
        moments.mean[index] = origin_[index] + mean;
        centred.col(index) = states_.col(index) - mean;
        for (int other = 0; other <= index; ++other)
            moments.covariance(index, other) = moments.covariance(other, index) =
                (weights_ * centred.col(index) * centred.col(other)).sum();
    }
    return moments;
}

std::vector<Pose2> ParticleFilter::sample(std::size_t count) const {
    std::vector<Pose2> poses;
    for (const Index i : drawSystematically(std::min(count, static_cast<std::size_t>(states_.rows())), 0.5))
        poses.push_back({origin_[state::kEast] + states_(i, state::kEast),
                         origin_[state::kNorth] + states_(i, state::kNorth),
                         wrapAngle(origin_[state::kYaw] + states_(i, state::kYaw))});
    return poses;
}

}  // namespace cairn
