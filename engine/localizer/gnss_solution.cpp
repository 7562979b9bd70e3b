#include "engine/localizer/gnss_solution.hpp"

#include <utility>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr double kMuchWider = 20.0;  // metres of 95 % radius

double offsetSigmaOf(const std::optional<Site>& site) {
    const std::shared_ptr<const Layer> ground = site ? site->layer(kGroundLayer) : nullptr;
    return std::hypot(ground ? ground->info().registrationSigma.value_or(kUnregisteredSigma) : 0.0, 0.5);
}

double compassSigmaOf(const Vehicle& vehicle) {
    const bool knowsNorth = std::ranges::any_of(vehicle.imus, [](const ImuSensor& imu) {
        return imu.heading == Heading::Absolute || (imu.heading == Heading::Magnetic && imu.declination);
    });
    return radians(knowsNorth ? 5.0 : 15.0);
}

}  // namespace

GnssSolution::GnssSolution(const std::optional<Site>& site, const Vehicle& vehicle, const LocalizerSettings& settings,
                           const DeadReckoner& reckoner, const MotionModel& model)
    : crs_(site ? std::optional(site->crs()) : std::nullopt),
      receiver_(vehicle.gnss),
      compassSigma_(compassSigmaOf(vehicle)),
      config_(settings.config.gnss),
      reckoner_(reckoner),
      model_(model),
      filter_(model),
      watch_(config_),
      mapOffset_(offsetSigmaOf(site)),
      on_(settings.useGnss),
      mayStart_(!settings.global) {}

GnssSolution::Outcome GnssSolution::add(const GnssFix& fix, const Terrain& terrain) {
    Outcome outcome;
    const std::optional<Vec2> position = crs_->fromLatLon(fix.position);
    const std::optional<Pose3> T_local_body = reckoner_.poseAt(fix.time);
    outcome.late = position && !T_local_body;
    if (!position || !T_local_body) return outcome;

    const Vec3 antenna = *T_local_body * receiver_->T_body_sensor.translation();
    outcome.fix = {fix.time, *position, sigmaOf(fix, outcome.notices), antenna.head<2>()};
    std::optional<PoseGaussian> expected;
    if (terrain.state.confirmedOnce || (watch_.spoofed() && terrain.verdict.placed))
        expected = mapOffset_.inGnssFrame(terrain.verdict.gaussian());
    const std::optional<Vec2> heading = filter_.ekf() ? std::nullopt : compassHeading(*position);
    filter_.advance();
    outcome.used = (expected ? agrees(*outcome.fix, *expected, outcome.notices) : !watch_.spoofed()) &&
                   filter_.add(*outcome.fix, expected, heading);

    heardAt_ = now();
    verdict_ = outcome.used ? GnssVerdict::Used : GnssVerdict::Rejected;
    if (outcome.used) usedAt_ = now();
    if (watch_.spoofed()) usedAt_.reset();
    if (outcome.used && terrain.state.confirmed)
        mapOffset_.learn(filter_.pose()->pose.position() - terrain.verdict.pose.position(),
                         model_.odometer().travelled);
    return outcome;
}

double GnssSolution::sigmaOf(const GnssFix& fix, Notices& notices) {
    if (receiver_->sigma) return *receiver_->sigma;
    const double stated = ellipse95(fix.covariance).major / std::sqrt(kChiSquare95);
    if (stated > 0.0) return std::max(stated, 0.02);
    if (!std::exchange(toldOfNoise_, true))
        notices.push_back({now(), notice::GnssNoiseUnstated{receiver_->topic, config_.defaultSigma}});
    return config_.defaultSigma;
}

bool GnssSolution::agrees(const GnssObservation& fix, const PoseGaussian& terrain, Notices& notices) {
    const Vec2 body = fix.position - Pose2{0.0, 0.0, terrain.pose.yaw} * filter_.armOf(fix);
    const bool wasSpoofed = watch_.spoofed();
    const bool admitted =
        watch_.admit(fix.time, terrain.separation({{body.x(), body.y(), 0.0}, square(fix.sigma) * Mat3::Identity()}));
    if (watch_.spoofed() == wasSpoofed) return admitted;
    filter_.discard();
    if (!wasSpoofed) mapOffset_.undoDrag(model_.odometer().travelled);
    notices.push_back(wasSpoofed ? Notice{fix.time, notice::GnssTakenBack{}}
                                 : Notice{fix.time, notice::GnssSpoofed{(body - terrain.pose.position()).norm()}});
    return admitted;
}

void GnssSolution::onRestart(bool searching) {
    mayStart_ = mayStart_ && !searching;
    if (!current()) filter_.discard();
}

bool GnssSolution::advance() {
    filter_.advance();
    return std::exchange(wasCurrent_, current()) && !current();
}

void GnssSolution::follow(const Confirmation& state) {
    if (!current() && verdict() != GnssVerdict::Rejected && state.confirmed) filter_.discard();
}

std::optional<NavigationState> GnssSolution::startFor(const Terrain& terrain, bool lastChance) const {
    if (!filter_.ekf() || terrain.state.confirmed || (!mayStart_ && !terrain.verdict.placed)) return std::nullopt;
    const PoseGaussian own = terrain.verdict.gaussian();
    const PoseGaussian gnss = filter_.ekf()->pose().widened(mapOffset_.priorSigma());
    const bool vague = !terrain.verdict.placed || own.radius95() > gnss.radius95() + (lastChance ? 0.0 : kMuchWider);
    if (!vague && (terrain.state.confirmedOnce || own.separation(gnss) < kSamePlace)) return std::nullopt;
    NavigationState start = filter_.ekf()->navigation();
    start.covariance.topLeftCorner<3, 3>() = gnss.covariance;
    return start;
}

std::optional<Vec2> GnssSolution::compassHeading(const Vec2& place) const {
    const std::optional<double> yaw = reckoner_.compassYaw();
    if (!yaw || !crs_) return std::nullopt;
    return Vec2(wrapAngle(*yaw + crs_->gridYawOfTrueEast(place)), compassSigma_);
}

}  // namespace cairn
