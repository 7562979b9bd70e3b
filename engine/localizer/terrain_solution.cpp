#include "engine/localizer/terrain_solution.hpp"

#include <utility>

#include <fmt/format.h>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

// Evidence, in nats.
constexpr double kToConfirm = 9.0;
constexpr double kToConfirmAgain = 4.0;
constexpr double kToFollow = 2.5;  // recent; with less, the particles may already be astray, and the EKF coasts
constexpr double kToStayConfirmed = 0.5;
constexpr double kToRelocate = 16.0;
constexpr double kToOverrule = 28.0;  // a start, or a pose that the terrain once confirmed

constexpr double kSameHypothesis = 13.8;
constexpr double kWidestParticles = 100.0;  // 95 % radius; beyond it only the search can help
constexpr double kWidestTracking = 20.0;
constexpr double kPinned = 7.0;
constexpr double kRecentlyMetres = 25.0;
constexpr double kReseedMetres = 40.0;
constexpr std::size_t kShownParticles = 500;

/// Tempering leaves some of the correlation between readings. The looser the fit, the more it rests on broad
/// features, which stay in view, and stay wrong in the same way, for longer.
double sharedErrorsFactor(double radius) {
    return std::clamp(0.5 + radius / 2.0, 1.5, 2.5);
}

}  // namespace

TerrainSolution::TerrainSolution(const std::optional<Site>& site, const Vehicle& vehicle,
                                 const LocalizerSettings& settings, const MotionModel& model, LocalizerSink& sink)
    : bounds_(site ? site->bounds() : Bounds::around(Vec2::Zero(), 0.0)),
      settings_(settings),
      model_(model),
      sink_(sink),
      cues_(site, vehicle, settings.cues),
      review_(cues_),
      recovery_(cues_.size(), settings.seed),
      random_(~settings.seed) {}

void TerrainSolution::start(const NavigationState& claim) {
    startSearch();
    ekf_.emplace(claim, model_.odometer());
    if (cues_.anyActive()) seedParticles(claim);
}

void TerrainSolution::startSearch() {
    ekf_.reset();
    main_.reset();
    recovery_.stop();
    review_ = CueReview(cues_);
    confirmed_ = vouched_ = doubted_ = reversedMatch_ = false;
    confirmedAfter_ = model_.odometer().travelled;
    leap_.setZero();
}

void TerrainSolution::advance() {
    if (ekf_) ekf_->advance(model_);
}

void TerrainSolution::onGyroZeroed() {
    if (!ekf_) return;
    advance();
    ekf_->resetDrift(model_.driftSigma());
    if (main_) seedParticles(ekf_->navigation());
}

void TerrainSolution::onGap() {
    advance();
    recovery_.forget();
    recovery_.stop();
    main_.reset();
    confirmed_ = false;
}

NavigationState TerrainSolution::belief() const {
    if (main_) return main_->state();
    return ekf_ ? ekf_->navigation() : model_.prior(anywhere({bounds_.centre().x(), bounds_.centre().y(), 0.0}));
}

std::size_t TerrainSolution::particlesFor(const PoseGaussian& pose) const {
    if (settings_.particles > 0) return static_cast<std::size_t>(settings_.particles);
    const double area =
        std::sqrt(pose.covariance.topLeftCorner<2, 2>().determinant()) / square(std::max(1.0, cues_.resolution()));
    return static_cast<std::size_t>(std::min(1400.0 + 250.0 * area, 12000.0));
}

void TerrainSolution::seedParticles(const NavigationState& from) {
    main_.reset();
    const PoseGaussian pose = poseOf(from);
    if (pose.radius95() < kWidestParticles && !reversedMatch_)
        main_.emplace(from, model_.odometer(), particlesFor(pose), cues_.size(), random_.bits());
}

void TerrainSolution::observe(const Observation& observation, bool maySearch) {
    advance();
    if (!cues_.anyActive()) {
        confirmed_ = false;
        return main_.reset();
    }
    // Particles that have found nothing for a while may have settled on a false fit: spread them out again.
    if (ekf_ && (!main_ || (!confirmed_ && main_->evidence() < 1.0 && main_->age() > kReseedMetres)))
        seedParticles(ekf_->navigation());
    if (main_) main_->advance(model_);

    std::vector<CueReading> readings = cues_.read(observation, belief(), confirmed_);
    recovery_.remember(readings, model_.odometer());
    if (main_) track(readings, observation.time);
    judge();
    for (const CueReading& reading : readings)
        if (reading.fix) sink_.onFix(*reading.fix);

    const std::optional<Bounds> area = maySearch ? searchArea() : std::nullopt;
    area ? recover(readings, *area, observation.time) : recovery_.stop();
}

void TerrainSolution::track(std::vector<CueReading>& readings, Time time) {
    std::vector<Event> events;
    const PoseGaussian before = main_->pose();
    review_.checkFixes(readings, main_->state(), confirmed_, events);
    main_->weigh(readings);
    review_.checkTrust(*main_, readings, confirmed_, time, events);
    if (confirmed_ && main_->recentEvidence() > kToFollow) {
        const auto [pose, information] = equivalentMeasurement(before, main_->pose());
        sink_.onTerrainEvidence(time, pose, information);
    }
    // Moving particles without reweighting them is overconfident, unless the terrain leaves no doubt.
    const bool beyondDoubt = confirmed_ && main_->recentEvidence() > kToConfirm && main_->pose().radius95() < 1.0;
    main_->resample(particlesFor(main_->pose()), beyondDoubt && settings_.enhancedMotion);
    for (const Event& event : events) sink_.onEvent(event);
}

void TerrainSolution::judge() {
    if (confirmed_ && (!main_ || main_->recentEvidence() < kToStayConfirmed)) {
        confirmed_ = false;
        if (main_) main_->setEvidence(0.0);
        // A fit that ends may mean changed terrain, but also motion that the odometry missed.
        if (review_.contradicted() || (main_ && main_->recentEvidence() < 0.0))
            ekf_->addDoubt(square(0.7), square(radians(0.7)));
    }
    if (!confirmed_ && main_) {
        // While dead reckoning still pins the vehicle down, a false match could not move it far.
        const double radius = ekf_->pose().radius95();
        const double needed = vouched_ && radius < kPinned           ? kToConfirmAgain
                              : doubted_ && radius > kWidestTracking ? kToOverrule
                              : doubted_ || radius > kWidestTracking ? kToRelocate
                                                                     : kToConfirm;
        confirmed_ = main_->evidence() > needed && main_->recentEvidence() > kToFollow &&
                     main_->pose().radius95() < kWidestTracking;
        if (confirmed_) leap_ = main_->pose().pose.position() - ekf_->pose().pose.position();
    }
    if (confirmed_ && main_->evidence() > kToOverrule) leap_.setZero();
    doubted_ = ekf_ && !vouched_ && !confirmed_ && (doubted_ || review_.contradicted());
    if (!confirmed_) return;

    vouched_ = true;
    reversedMatch_ = false;
    confirmedAfter_ = model_.odometer().travelled;
    if (main_->recentEvidence() > kToFollow) ekf_.emplace(main_->state(), model_.odometer());
}

std::optional<Bounds> TerrainSolution::searchArea() const {
    if (confirmed_) return std::nullopt;
    if (!ekf_ || doubted_ || (review_.contradicted() && unconfirmedMetres() > 80.0)) return bounds_;
    const PoseGaussian pose = ekf_->pose();
    if (pose.radius95() < kWidestTracking) return std::nullopt;
    return bounds_.intersection(Bounds::around(pose.pose.position(), 2.0 * pose.radius95()));
}

void TerrainSolution::recover(const std::vector<CueReading>& readings, const Bounds& area, Time time) {
    const std::optional<PoseGaussian> reckoned = ekf_ ? std::optional(ekf_->pose()) : std::nullopt;
    recovery_.step(readings, model_, area, reckoned ? reckoned->pose.position() : area.centre(), cues_.resolution());
    const Hypothesis* winner = recovery_.winner(kToRelocate);
    if (winner == nullptr) return;

    const PoseGaussian found = winner->pose();
    const bool overrules = doubted_ || (reckoned && reckoned->separation(found) > kSameHypothesis);
    // A look-alike seldom lasts, and the longer the search has failed, the more of them it has met.
    const double trialMetres = std::clamp(0.22 * unconfirmedMetres(), 40.0, 100.0);
    if (overrules && (winner->evidence() < kToOverrule || winner->age() < trialMetres)) return;
    // Terrain has look-alikes. A start may be misplaced, but a match that also faces another way has nothing in
    // common with what the operator or GNSS said, and only the operator can tell which to believe.
    if (reckoned && std::abs(wrapAngle(found.pose.yaw - reckoned->pose.yaw)) >
                        kPi / 2.0 + 2.0 * std::sqrt(reckoned->covariance(2, 2))) {
        if (!std::exchange(reversedMatch_, true))
            sink_.onEvent({time, Severity::Alert, "relocated",
                           fmt::format("the terrain fits at {:.0f}, {:.0f}, but on heading {:.0f} instead of {:.0f}; "
                                       "if that is right, set the pose or search globally",
                                       found.pose.x, found.pose.y, headingFromYaw(found.pose.yaw),
                                       headingFromYaw(reckoned->pose.yaw))});
        return;
    }
    sink_.onEvent({time, Severity::Warning, "relocated",
                   reckoned ? fmt::format("the terrain places the vehicle {:.0f} m from where it was reckoned to be",
                                          (found.pose.position() - reckoned->pose.position()).norm())
                            : "the search has found the vehicle"});
    main_ = *winner;
    leap_.setZero();
    recovery_.stop();
    review_ = CueReview(cues_);
    confirmed_ = true;
    judge();
}

PoseGaussian TerrainSolution::anywhere(const Pose2& guess) const {
    const Vec2 farthest =
        (guess.position() - bounds_.centre()).cwiseAbs() + Vec2(bounds_.width(), bounds_.height()) / 2.0;
    const double variance = std::max(farthest.squaredNorm() / kChiSquare95, 100.0);
    return {guess, Vec3(variance, variance, square(kPi) / 3.0).asDiagonal()};
}

Verdict TerrainSolution::verdict() const {
    const bool searching = cues_.anyActive();
    if (!ekf_) {
        const Hypothesis* leader = recovery_.leader();
        const Pose2 guess = leader != nullptr ? leader->pose().pose : poseOf(belief()).pose;
        return {anywhere(guess), Status::Lost,
                searching ? "searching the site; keep driving" : "there is no start, and no cue to search with", 1.0};
    }
    const NavigationState state = ekf_->navigation();
    Verdict verdict{poseOf(state), Status::Coasting, {}, state.mean[state::kScale]};
    // A map's errors do not average out.
    if (vouched_) {
        verdict.pose.covariance *= sharedErrorsFactor(verdict.pose.radius95());
        verdict.pose =
            verdict.pose.widened(std::hypot(review_.mapSigma(model_.imageSigma()), 0.2 * cues_.resolution()));
    }
    verdict.pose.covariance.topLeftCorner<2, 2>() += review_.dispute() + spanning(leap_);

    if (confirmed_) {
        verdict.status = Status::Tracking;
        verdict.reason = "confirmed by the terrain";
    } else if (searching && vouched_ && unconfirmedMetres() < kRecentlyMetres && verdict.pose.radius95() < kPinned) {
        verdict.status = Status::Tracking;
        verdict.reason = "confirmed by the terrain a short way back";
    } else if (doubted_ || reversedMatch_) {
        verdict.pose.covariance += anywhere(verdict.pose.pose).covariance;
        verdict.status = Status::Lost;
        verdict.reason = reversedMatch_ ? "the terrain fits only elsewhere, facing another way"
                                        : "the terrain contradicts the start; searching the site";
    } else if (!searching) {
        verdict.reason = "no terrain cue is in use";
    } else if (verdict.pose.radius95() > kWidestParticles) {
        verdict.status = Status::Lost;
        verdict.reason = "dead reckoning has run too long; searching";
    } else if (!bounds_.contains(verdict.pose.pose.position())) {
        verdict.reason = "off the map";
    } else {
        verdict.reason = !vouched_                ? "the terrain has yet to confirm the start"
                         : review_.contradicted() ? "the maps do not fit the terrain here"
                                                  : "the terrain here tells too little";
    }
    return verdict;
}

ParticleCloud TerrainSolution::particles(Time time) const {
    ParticleCloud cloud{time, {}};
    const std::size_t each = kShownParticles / (recovery_.rivals().size() + 1);
    if (main_) cloud.poses = main_->filter().sample(each);
    for (const Hypothesis& rival : recovery_.rivals())
        std::ranges::copy(rival.filter().sample(each), std::back_inserter(cloud.poses));
    return cloud;
}

std::vector<CueHealth> TerrainSolution::health() const {
    std::vector<CueHealth> all = cues_.health();
    for (std::size_t cue = 0; cue < all.size(); ++cue) all[cue].trust = all[cue].active ? review_.trustIn(cue) : 0.0;
    return all;
}

}  // namespace cairn
