#include "engine/localizer/gnss_filter.hpp"

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr double kJumped = 18.4;         // a squared Mahalanobis distance, of two degrees of freedom
constexpr int kEstablished = 20;         // fixes; with fewer behind it, the solution is as doubtful as a new fix
constexpr double kDoubtPerSecond = 0.1;  // metres, while fixes are refused: the odometry may be the one at fault
constexpr double kUsableYawSigma = radians(8.0);
constexpr std::size_t kMostAligning = 200;

}  // namespace

bool GnssFilter::add(const GnssObservation& fix, const std::optional<PoseGaussian>& terrain,
                     const std::optional<Vec2>& heading) {
    const double seconds = last_ ? std::clamp(toSeconds(fix.time - last_->time), 0.0, 600.0) : 0.0;
    last_ = fix;
    if (ekf_ && fuse(fix, seconds, terrain && terrain->radius95() < ekf_->pose().radius95() + 5.0)) return true;
    if (ekf_) return false;
    last_ = fix;
    align(fix, heading);
    return true;
}

/// Discards the solution where it, rather than the fix, is the likelier to be wrong.
bool GnssFilter::fuse(const GnssObservation& fix, double seconds, bool terrainAgrees) {
    if (ekf_->fuseAntenna(fix.position, armOf(fix), fix.sigma, seconds, kJumped)) {
        ++fused_;
        refusedSince_.reset();
        return true;
    }
    if (!refusedSince_) refusedSince_ = fix.time;
    const double refusedFor = std::abs(toSeconds(fix.time - *refusedSince_));
    ekf_->addDoubt(2.0 * square(kDoubtPerSecond) * refusedFor * std::min(seconds, 2.0),
                   square(0.003) * std::min(seconds, 2.0));
    if (refusedFor > 3.0 && (terrainAgrees || fused_ < kEstablished)) discard();
    return false;
}

/// Without a compass, the heading is the turn that lays the dead-reckoned track on the fixes.
void GnssFilter::align(const GnssObservation& fix, const std::optional<Vec2>& heading) {
    if (aligning_.empty() || (fix.inLocal - aligning_.back().inLocal).norm() > 0.25 * fix.sigma)
        aligning_.push_back(fix);
    if (aligning_.size() > kMostAligning) aligning_.erase(aligning_.begin());
    const auto count = static_cast<double>(aligning_.size());
    Vec2 meanLocal = Vec2::Zero();
    for (const GnssObservation& each : aligning_) meanLocal += each.inLocal / count;
    Vec2 turn = Vec2::Zero();
    double spread = 0.0;
    for (const GnssObservation& each : aligning_) {
        const Vec2 local = each.inLocal - meanLocal;
        const Vec2 onMap = each.position - fix.position;
        turn += Vec2(local.dot(onMap), local.x() * onMap.y() - local.y() * onMap.x());
        spread += local.squaredNorm();
    }
    // Fixes that do not move as far as the wheels did tell nothing of the heading.
    const bool sameLength = std::abs(turn.norm() - spread) < 0.3 * spread;
    yawOfLocal_ = std::atan2(turn.y(), turn.x());
    yawSigma_ = sameLength ? std::min(kPi, std::hypot(0.6 * fix.sigma, 0.1) / std::sqrt(spread / count)) : kPi;
    if (heading && heading->y() < yawSigma_) {
        yawOfLocal_ = heading->x() - model_.odometer().T_local_body.yaw;
        yawSigma_ = heading->y();
    }
    if (yawSigma_ > kUsableYawSigma) return;

    PoseGaussian start = *pose();
    start.covariance.topLeftCorner<2, 2>() *= 25.0;  // the fix itself is fused next
    ekf_.emplace(model_.prior(start), model_.odometer());
    ekf_->fuseAntenna(fix.position, armOf(fix), fix.sigma, 0.0, kJumped);
    aligning_.clear();
}

std::optional<PoseGaussian> GnssFilter::pose() const {
    if (ekf_) return ekf_->pose();
    if (!last_) return std::nullopt;
    const double yaw = wrapAngle(yawOfLocal_ + model_.odometer().T_local_body.yaw);
    const Vec2 arm = armOf(*last_);
    const Vec2 body = last_->position - Pose2{0.0, 0.0, yaw} * arm;
    const double variance = square(last_->sigma) + arm.squaredNorm() * std::min(square(yawSigma_) + square(0.1), 1.0);
    return PoseGaussian{{body.x(), body.y(), yaw},
                        Vec3(variance, variance, std::min(square(yawSigma_), square(kPi) / 3.0)).asDiagonal()};
}

void GnssFilter::advance() {
    if (ekf_) ekf_->advance(model_);
}

void GnssFilter::onGyroZeroed() {
    if (ekf_) ekf_->resetDrift(model_.driftSigma());
}

void GnssFilter::discard() {
    ekf_.reset();
    aligning_.clear();
    last_.reset();
    refusedSince_.reset();
    fused_ = 0;
}

}  // namespace cairn
