#include "engine/localizer/localizer.hpp"

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/localizer/claim_check.hpp"
#include "engine/localizer/wording.hpp"
#include "engine/motion/wheels/learned_odometry.hpp"
#include "engine/sensors/validity.hpp"

namespace cairn {
namespace {

constexpr std::size_t kShownParticles = 500;

/// A sensor whose stamps are set back arrives that much later than the others.
Time spreadOfTimeOffsets(const Vehicle& vehicle) {
    std::vector<double> offsets{vehicle.wheelSensor.timeOffset};
    for (const ImuSensor& imu : vehicle.imus) offsets.push_back(imu.timeOffset);
    return fromSeconds(std::min(1.0, std::ranges::max(offsets) - std::ranges::min(offsets)));
}

/// A receiver that the operator has left out may be silent.
Vehicle withoutUnusedGnss(Vehicle vehicle, const LocalizerSettings& settings) {
    if (!settings.useGnss) vehicle.gnss.reset();
    return vehicle;
}

NavigationState stateOf(const PoseClaim& claim, const MotionModel& motion) {
    const double variance = square(std::max(claim.sigma, 0.01));
    return motion.prior(
        {claim.T_map_body, Vec3(variance, variance, square(std::max(claim.yawSigma, 1e-4))).asDiagonal()});
}

}  // namespace

Localizer::Localizer(std::optional<Site> site, const Vehicle& vehicle, const LocalizerSettings& settings,
                     LocalizerSink& sink)
    : site_(std::move(site)),
      bounds_(site_ ? site_->bounds() : Bounds::around(Vec2::Zero(), 0.0)),
      config_(settings.config),
      sink_(sink),
      queue_(kReorderWindow + spreadOfTimeOffsets(vehicle)),
      watch_(withoutUnusedGnss(vehicle, settings)),
      reckoner_(withLearnedOdometry(vehicle, site_)),
      observer_(vehicle),
      cues_(site_, vehicle, settings.cues, config_.cues),
      motion_(vehicle, config_.motion, cues_.layerShift()),
      review_(cues_),
      terrain_({bounds_, config_.terrain, config_.integrity, settings.particles, settings.seed}, cues_, motion_),
      gnss_(site_, vehicle, settings, reckoner_, motion_),
      estimates_(site_) {
    if (!settings.start && site_) return;
    const PoseClaim start = settings.start.value_or(PoseClaim{{}, 0.0, 0.0});
    requireOnOrBesideMap(start, site_);
    obey(start);
}

void Localizer::add(Measurement measurement) {
    if (const std::optional<LocalEstimate>& local = reckoner_.estimate()) watch_.countArrival(measurement, local->time);
    queue_.push(std::move(measurement));
    for (const Measurement& dropped : queue_.takeDropped()) watch_.countLate(dropped);
    while (std::optional<Measurement> next = queue_.pop()) std::visit([this](auto& sample) { fuse(sample); }, *next);
}

void Localizer::command(const OperatorCommand& command) {
    if (const auto* cue = std::get_if<SwitchCue>(&command)) cues_.requireSwitchable(cue->name, cue->on);
    if (const auto* claim = std::get_if<PoseClaim>(&command)) requireOnMap(*claim, site_);
    obey(command);
}

void Localizer::obey(const OperatorCommand& command) {
    if (const auto* cue = std::get_if<SwitchCue>(&command)) return cues_.switchCue(cue->name, cue->on);
    if (const auto* gnss = std::get_if<SwitchGnss>(&command)) return gnss_.switchTo(gnss->on);
    const auto* claim = std::get_if<PoseClaim>(&command);
    restart(claim != nullptr ? std::optional(stateOf(*claim, motion_)) : std::nullopt);
    gnss_.onRestart(claim == nullptr);
    estimates_.restart();
}

void Localizer::fuse(const GnssFix& fix) {
    if (!isUsable(fix) || !gnss_.listens()) return;
    terrain_.advance();
    const GnssSolution::Terrain terrain = byTerrain();
    const GnssSolution::Outcome outcome = gnss_.add(fix, terrain);
    if (outcome.late) watch_.countLate(fix);
    if (!outcome.fix) return;
    if (const auto start = outcome.used ? gnss_.startFor(terrain, false) : std::nullopt) restart(start);
    sink_.onGnss(fix.time, outcome.fix->position, square(outcome.fix->sigma) * Mat2::Identity(), outcome.used);
    tell(outcome.notices);
}

void Localizer::fuse(Scan& scan) {
    if (observer_.place(scan, reckoner_)) return sink_.onScan(scan);
    watch_.countLate(std::move(scan));
}

void Localizer::fuse(const DataGap& gap) {
    tell({{last_ ? last_->time : gap.time, notice::DataLost{gap.cause}}});
}

void Localizer::reckon(const auto& sample) {
    reckoner_.add(sample);
    tell(reckoner_.takeNotices());
    if (!reckoner_.estimate() || (last_ && last_->time == reckoner_.estimate()->time)) return;

    const LocalEstimate& local = *reckoner_.estimate();
    move(local);
    if (localTicker_.due(local.time)) sink_.onLocal(local);
    if (!reckoner_.knowsTilt()) observer_.forgetAttitude();
    if (const std::optional<Observation> observation = observer_.step(local)) publish(*observation, step(*observation));
    if (estimateTicker_.due(local.time)) publishEstimate(local);
    if (healthTicker_.due(local.time)) publishHealth(local);
}

void Localizer::move(const LocalEstimate& local) {
    if (!last_) {
        watch_.restart(local.time);
        tell(cues_.leftOut(local.time));
    } else if (std::abs(local.time - last_->time) > kSecond) {
        bridge(*last_, local.time);
    }
    last_ = local;
    motion_.integrate(local);
    const std::optional<double> bias = reckoner_.yawRateBias();
    if (!bias || !motion_.zeroGyro(*bias)) return;
    terrain_.onGyroZeroed(state_);
    gnss_.onGyroZeroed();
}

/// A jump in the stamps is never integrated. One of a few seconds forwards may be lost data, with motion in it.
void Localizer::bridge(const LocalEstimate& before, Time now) {
    const double seconds = toSeconds(now - before.time);
    const bool gap = seconds > 0.0 && seconds < 120.0;
    watch_.restart(now);
    tell({{now, notice::ClockStep{seconds, gap}}});
    if (!gap) return;
    observer_.forget();
    motion_.addUnknownMotion((before.velocity.norm() + 0.2) * seconds,
                             std::min(kPi / 2.0, (std::abs(before.angularVelocity.z()) + 0.1) * seconds));
    terrain_.onGap();
    state_.confirmed = false;
}

void Localizer::tell(const Notices& notices) {
    for (const Notice& notice : notices) sink_.onEvent(eventOf(notice));
}

void Localizer::publish(const Observation& observation, StepResult result) {
    const Time time = observation.time;
    sink_.onObservation(observation);
    if (result.measured) sink_.onTerrainEvidence(time, result.measured->pose, result.measured->information);
    for (CueReading& reading : result.readings)
        if (reading.fix) sink_.onFix(fixOf(time, cues_.nameOf(reading.cue), std::move(*reading.fix)));
    tell(result.notices);
    sink_.onParticles({time, terrain_.sample(kShownParticles)});
}

void Localizer::publishEstimate(const LocalEstimate& local) {
    const Verdict now = verdict();
    const std::optional<Vec2> compass =
        now.status != Status::Lost ? gnss_.compassHeading(now.pose.position()) : std::nullopt;
    Estimate estimate = estimates_.make(now, local, compass ? std::optional(compass->x()) : std::nullopt);
    estimate.gnss = gnss_.verdict();
    estimate.wheelScale = now.byGnss ? gnss_.wheelScale() : terrain_.wheelScale();
    if (terrain_.favourite()) estimate.effectiveParticles = terrain_.favourite()->filter().effectiveCount();
    if (std::exchange(status_, now.status) != now.status) sink_.onEvent(statusEvent(local.time, now));
    sink_.onEstimate(estimate);
}

void Localizer::publishHealth(const LocalEstimate& local) {
    Notices notices;
    Health health{local.time, cues_.health(), watch_.review(local.time, notices)};
    for (std::size_t cue = 0; cue < health.cues.size(); ++cue)
        if (health.cues[cue].active) health.cues[cue].trust = review_.trustIn(cue);
    tell(notices);
    sink_.onHealth(health);
    if (local.standing) sink_.onParticles({local.time, terrain_.sample(kShownParticles)});
}

}  // namespace cairn
