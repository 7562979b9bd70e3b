#include "engine/terrain/terrain_filter.hpp"

#include "engine/base/statistics.hpp"
#include "engine/integrity/verdict.hpp"

namespace cairn {
namespace {

constexpr double kReseedMetres = 40.0;
constexpr double kMissedShift = 0.7;  // sigmas of the motion that odometry may have missed when a fit ends
constexpr double kMissedTurn = radians(0.7);

}  // namespace

TerrainFilter::TerrainFilter(const Setup& setup, const CueBank& cues, const MotionModel& model)
    : setup_(setup),
      cues_(cues),
      model_(model),
      recovery_(cues.size(), setup.config, setup.seed),
      random_(~setup.seed) {}

void TerrainFilter::start(const std::optional<NavigationState>& claim) {
    ekf_.reset();
    favourite_.reset();
    recovery_.stop();
    if (claim) ekf_.emplace(*claim, model_.odometer());
    if (claim && cues_.anyActive()) seedParticles(*claim, {});
}

void TerrainFilter::advance() {
    if (ekf_) ekf_->advance(model_);
}

void TerrainFilter::onGyroZeroed(const Confirmation& state) {
    if (!ekf_) return;
    advance();
    ekf_->resetDrift(model_.driftSigma());
    if (favourite_) seedParticles(ekf_->navigation(), state);
}

void TerrainFilter::onGap() {
    advance();
    recovery_.forget();
    recovery_.stop();
    favourite_.reset();
}

void TerrainFilter::predict(const Confirmation& state) {
    const bool stuck =
        favourite_ && !state.confirmed && favourite_->evidence() < 1.0 && favourite_->age() > kReseedMetres;
    if (ekf_ && (!favourite_ || stuck)) seedParticles(ekf_->navigation(), state);
    if (favourite_) favourite_->advance(model_, cues_.stride());
}

std::optional<PoseMeasurement> TerrainFilter::weigh(const Readings& readings, const Confirmation& state) {
    recovery_.remember(readings, model_.odometer(), cues_.stride());
    if (!favourite_) return std::nullopt;
    const PoseGaussian before = favourite_->pose();
    favourite_->weigh(readings);
    const Match match = favourite_->match();
    // Moving particles without reweighting them is overconfident, unless the terrain leaves no doubt.
    favourite_->resample(particlesFor(match.pose), setup_.config.enhancedMotion && isBeyondDoubt(state, match));
    if (!isFollowable(state, match)) return std::nullopt;
    return equivalentMeasurement(before, match.pose);
}

std::optional<Match> TerrainFilter::search(const Readings& readings, const std::optional<Bounds>& area) {
    if (!area) {
        recovery_.stop();
        return std::nullopt;
    }
    recovery_.step(readings, model_, *area, ekf_ ? ekf_->pose().pose.position() : area->centre(), cues_.resolution());
    const Hypothesis* winner = recovery_.winner();
    return winner != nullptr ? std::optional(winner->match()) : std::nullopt;
}

void TerrainFilter::follow(const Judgement& judgement) {
    if (judgement.givenUp && favourite_) favourite_->setEvidence(0.0);
    if (judgement.doubtMotion) ekf_->addDoubt(square(kMissedShift), square(kMissedTurn));
    if (judgement.adoptRival) {
        favourite_ = *recovery_.leader();
        recovery_.stop();
    }
    if (judgement.follow) ekf_.emplace(favourite_->state(), model_.odometer());
}

NavigationState TerrainFilter::belief() const {
    if (favourite_) return favourite_->state();
    if (ekf_) return ekf_->navigation();
    const Pose2 centre{setup_.site.centre().x(), setup_.site.centre().y(), 0.0};
    return model_.prior({centre, anywhereOn(setup_.site, centre)});
}

std::optional<PoseGaussian> TerrainFilter::reckoned() const {
    return ekf_ ? std::optional(ekf_->pose()) : std::nullopt;
}

Pose2 TerrainFilter::guess() const {
    const Hypothesis* leader = recovery_.leader();
    return leader != nullptr ? leader->pose().pose : poseOf(belief()).pose;
}

std::vector<Pose2> TerrainFilter::sample(std::size_t count) const {
    const std::size_t each = count / (recovery_.rivals().size() + 1);
    std::vector<Pose2> poses = favourite_ ? favourite_->filter().sample(each) : std::vector<Pose2>{};
    for (const Hypothesis& rival : recovery_.rivals())
        std::ranges::copy(rival.filter().sample(each), std::back_inserter(poses));
    return poses;
}

void TerrainFilter::seedParticles(const NavigationState& from, const Confirmation& state) {
    favourite_.reset();
    const PoseGaussian pose = poseOf(from);
    // Spread any wider, particles are of no use, and only the search can help.
    if (pose.radius95() < setup_.integrity.forStride(cues_.stride()).lostRadius && !state.fitsReversed)
        favourite_.emplace(from, model_.odometer(), particlesFor(pose), cues_.size(), random_.bits());
}

std::size_t TerrainFilter::particlesFor(const PoseGaussian& pose) const {
    if (setup_.fixedParticles > 0) return static_cast<std::size_t>(setup_.fixedParticles);
    const double area =
        std::sqrt(pose.covariance.topLeftCorner<2, 2>().determinant()) / square(std::max(1.0, cues_.resolution()));
    return static_cast<std::size_t>(
        std::min<double>(setup_.config.leastParticles + 250.0 * area, setup_.config.mostParticles));
}

}  // namespace cairn
