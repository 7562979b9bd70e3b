#include "engine/localizer/global_solution.hpp"

#include <utility>

#include <fmt/format.h>

#include "engine/base/error.hpp"
#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr double kBesideTheMap = 80.0;
constexpr double kUnregisteredSigma = 2.5;  // public maps are commonly a few metres off
constexpr double kDefaultGnssSigma = 3.0;

double imageSigmaOf(const std::optional<Site>& site) {
    const std::shared_ptr<const Layer> image = site ? site->layer(kImageLayer) : nullptr;
    if (!image) return 1.0;
    const LayerInfo& info = image->info();
    return info.registrationSigma ? std::hypot(*info.registrationSigma, 0.45)
                                  : std::max(kUnregisteredSigma, 3.0 * info.grid.cell);
}

NavigationState stateOf(const PoseClaim& claim, const MotionModel& model) {
    const double variance = square(std::max(claim.sigma, 0.01));
    return model.prior(
        {claim.T_map_body, Vec3(variance, variance, square(std::max(claim.yawSigma, 1e-4))).asDiagonal()});
}

std::string subjectOf(const PoseClaim& claim, const std::optional<Site>& site) {
    return fmt::format("{}start {:.1f}, {:.1f}", site ? site->path().string() + ": " : "", claim.T_map_body.x,
                       claim.T_map_body.y);
}

void requireUsable(const PoseClaim& claim, const std::optional<Site>& site) {
    const Pose2& pose = claim.T_map_body;
    if (!std::isfinite(pose.x + pose.y + pose.yaw) ||
        !(claim.sigma >= 0.0 && claim.sigma < 1e5 && claim.yawSigma >= 0.0 && claim.yawSigma < 7.0))
        throw Error(subjectOf(claim, site), "its pose or uncertainty is not a usable number",
                    "give sigmas of zero or more, in metres and degrees");
}

}  // namespace

GlobalSolution::GlobalSolution(std::optional<Site> site, const Vehicle& vehicle, const LocalizerSettings& settings,
                               const DeadReckoner& reckoner, LocalizerSink& sink)
    : site_(std::move(site)),
      ground_(site_ ? site_->layer(kGroundLayer) : nullptr),
      vehicle_(vehicle),
      reckoner_(reckoner),
      sink_(sink),
      mapOffset_(std::hypot(ground_ ? ground_->info().registrationSigma.value_or(kUnregisteredSigma) : 0.0, 0.5)),
      model_(vehicle, imageSigmaOf(site_)),
      terrain_(site_, vehicle, settings, model_, sink),
      gnss_(model_),
      useGnss_(settings.useGnss),
      gnssMayStart_(!settings.global) {
    if (!settings.start && site_) return;
    const PoseClaim start = settings.start.value_or(PoseClaim{{}, 0.0, 0.0});
    // A mission may begin beside the map. A later click there is more likely a slip, and has an estimate to spoil.
    const Vec2 place = start.T_map_body.position();
    if (site_ && !site_->bounds().contains(place) && site_->bounds().grown(kBesideTheMap).contains(place))
        requireUsable(start, site_);
    else
        check(start);
    obey(start);
}

void GlobalSolution::check(const OperatorCommand& command) {
    if (const auto* cue = std::get_if<SwitchCue>(&command)) terrain_.cues().requireSwitchable(cue->name, cue->on);
    const auto* claim = std::get_if<PoseClaim>(&command);
    if (claim == nullptr) return;
    requireUsable(*claim, site_);
    if (!site_) return;
    const Pose2& pose = claim->T_map_body;
    const std::string subject = subjectOf(*claim, site_);
    const Bounds& bounds = site_->bounds();
    if (!bounds.contains(pose.position()))
        throw Error(subject, "lies off the map",
                    fmt::format("choose a place within {:.0f} to {:.0f} east and {:.0f} to {:.0f} north", bounds.west,
                                bounds.east, bounds.south, bounds.north));

    const auto coversStart = [&](const std::string& name) {
        const Raster near = site_->layer(name)->read(Bounds::around(pose.position(), 3.0));
        return std::ranges::any_of(near.values, [](float value) { return !std::isnan(value); });
    };
    if ((ground_ || site_->layer(kImageLayer)) && !std::ranges::any_of(site_->layerNames(), coversStart))
        throw Error(subject, "lies where the maps have no data", "choose a place that they cover, or search globally");
}

void GlobalSolution::obey(const OperatorCommand& command) {
    if (const auto* claim = std::get_if<PoseClaim>(&command)) terrain_.start(stateOf(*claim, model_));
    if (const auto* cue = std::get_if<SwitchCue>(&command)) terrain_.cues().switchCue(cue->name, cue->on);
    if (const auto* gnss = std::get_if<SwitchGnss>(&command)) useGnss_ = gnss->on;
    if (std::holds_alternative<SearchGlobally>(command)) {
        terrain_.startSearch();
        gnssMayStart_ = false;
    }
    if (std::holds_alternative<PoseClaim>(command) || std::holds_alternative<SearchGlobally>(command)) {
        if (!gnssCurrent()) gnss_.discard();
        firstYawOfLocal_.reset();
    }
}

void GlobalSolution::move(const LocalEstimate& local) {
    now_ = local.time;
    model_.integrate(local);
    const std::optional<double> bias = reckoner_.yawRateBias();
    if (!bias || !model_.zeroGyro(*bias)) return;
    terrain_.onGyroZeroed();
    gnss_.onGyroZeroed();
}

void GlobalSolution::observe(const Observation& observation) {
    terrain_.observe(observation, !gnssCurrent() || !gnssMayStart_);
}

void GlobalSolution::bridgeGap(double metres, double radians) {
    model_.addUnknownMotion(metres, radians);
    terrain_.onGap();
}

std::optional<Vec2> GlobalSolution::compassHeading(const Vec2& place) const {
    const std::optional<double> yaw = reckoner_.compassYaw();
    if (!yaw) return std::nullopt;
    const bool knowsNorth = std::ranges::any_of(vehicle_.imus, [](const ImuSensor& imu) {
        return imu.heading == Heading::Absolute || (imu.heading == Heading::Magnetic && imu.declination);
    });
    return Vec2(wrapAngle(*yaw + site_->crs().gridYawOfTrueEast(place)), radians(knowsNorth ? 5.0 : 15.0));
}

bool GlobalSolution::add(const GnssFix& fix) {
    const std::optional<Vec2> position =
        useGnss_ && site_ && vehicle_.gnss ? site_->crs().fromLatLon(fix.position) : std::nullopt;
    if (!position) return true;
    const std::optional<Pose3> T_local_body = reckoner_.poseAt(fix.time);
    if (!T_local_body) return false;

    std::vector<Event> events;
    const double stated = ellipse95(fix.covariance).major / std::sqrt(kChiSquare95);
    const double sigma = vehicle_.gnss->sigma.value_or(stated > 0.0 ? std::max(stated, 0.02) : kDefaultGnssSigma);
    if (!vehicle_.gnss->sigma && !(stated > 0.0) && !std::exchange(toldOfGnssNoise_, true))
        events.push_back({now_, Severity::Info, "sensor",
                          fmt::format("{} states no accuracy, so {} m is assumed; set its sigma in the vehicle file",
                                      vehicle_.gnss->topic, sigma)});

    terrain_.advance();
    const Verdict terrain = terrain_.verdict();
    const bool canCheck = terrain_.vouched() || (gnss_.spoofed() && terrain_.started());
    const Vec3 antenna = *T_local_body * vehicle_.gnss->T_body_sensor.translation();
    const std::optional<PoseGaussian> expected =
        canCheck ? std::optional(mapOffset_.inGnssFrame(terrain.pose)) : std::nullopt;
    const bool used = gnss_.add({fix.time, *position, sigma, antenna.head<2>()}, expected,
                                gnss_.ekf() ? std::nullopt : compassHeading(*position), events);
    gnssHeardAt_ = now_;
    gnssVerdict_ = used ? GnssVerdict::Used : GnssVerdict::Rejected;
    if (used) gnssUsedAt_ = now_;
    if (used && terrain_.confirmed())
        mapOffset_.learn(gnss_.pose()->pose.position() - terrain.pose.pose.position(), model_.odometer().travelled);
    if (gnss_.spoofed()) gnssUsedAt_.reset();
    if (used) startTerrainFromGnss(false);

    sink_.onGnss(fix.time, *position, square(sigma) * Mat2::Identity(), used);
    for (const Event& event : events) sink_.onEvent(event);
    return true;
}

/// Only a terrain solution that has nothing of its own to say is replaced: one that has is the check on GNSS.
void GlobalSolution::startTerrainFromGnss(bool gnssEnded) {
    if (!gnss_.ekf() || terrain_.confirmed() || (!gnssMayStart_ && !terrain_.started())) return;
    const PoseGaussian terrain = terrain_.verdict().pose;
    const PoseGaussian gnss = gnss_.ekf()->pose().widened(mapOffset_.priorSigma());
    const bool spent = !terrain_.started() || terrain.radius95() > gnss.radius95() + (gnssEnded ? 0.0 : 20.0);
    if (!spent && (terrain_.vouched() || terrain.separation(gnss) < 13.8)) return;
    NavigationState start = gnss_.ekf()->navigation();
    start.covariance.topLeftCorner<3, 3>() = gnss.covariance;
    terrain_.start(start);
}

Verdict GlobalSolution::combine() {
    terrain_.advance();
    gnss_.advance();
    if (std::exchange(gnssWasCurrent_, gnssCurrent()) && !gnssCurrent()) startTerrainFromGnss(true);
    if (!gnssCurrent() && gnssVerdict_ != GnssVerdict::Rejected && terrain_.confirmed()) gnss_.discard();

    Verdict verdict = terrain_.verdict();
    const std::optional<PoseGaussian> gnss = gnss_.pose();
    if (!gnss || (!gnssCurrent() && terrain_.vouched())) {
        verdict.pose.covariance.topLeftCorner<2, 2>() += spanning(mapOffset_.mean());
        if (gnss_.spoofed()) verdict.reason += "; GNSS is refused";
        return verdict;
    }

    const bool headingKnown = gnss_.ekf() || (terrain_.started() && verdict.status != Status::Lost);
    const PoseGaussian terrain = mapOffset_.inGnssFrame(verdict.pose);
    verdict.pose = *gnss;
    if (terrain_.confirmed()) {
        verdict.pose = intersect(*gnss, terrain);
        // Until a drag is proved, either may be right.
        verdict.pose.covariance.topLeftCorner<2, 2>() += spanning(gnss->pose.position() - terrain.pose.position());
    }
    if (!gnss_.ekf() && headingKnown) {
        verdict.pose.pose.yaw = terrain.pose.yaw;
        verdict.pose.covariance.col(2) = verdict.pose.covariance.row(2) = Vec3(0.0, 0.0, terrain.covariance(2, 2));
    }
    if (gnss_.ekf() && !terrain_.confirmed()) verdict.wheelScale = gnss_.ekf()->navigation().mean[state::kScale];
    if (gnssCurrent()) {
        verdict.status = headingKnown ? Status::Tracking : Status::Coasting;
        verdict.reason = !headingKnown          ? "GNSS gives the place; drive on to find the heading"
                         : terrain_.confirmed() ? "GNSS and the terrain agree"
                                                : "by GNSS, which the terrain has not checked";
    } else if (verdict.pose.radius95() < 100.0) {
        verdict.status = Status::Coasting;
        verdict.reason = "dead reckoning since the last GNSS fix that was used";
    }
    return verdict;
}

std::optional<double> GlobalSolution::groundHeight(const Vec2& place) const {
    if (!ground_ || !site_->bounds().contains(place)) return std::nullopt;
    const float height = ground_->read(Bounds::around(place, 1.5 * ground_->info().grid.cell)).bilinear(place);
    return std::isnan(height) ? std::nullopt : std::optional<double>(height);
}

Estimate GlobalSolution::estimate(const LocalEstimate& local) {
    Verdict verdict = combine();
    const Pose2& pose = verdict.pose.pose;
    const double radius = verdict.pose.radius95();
    const Vec3 rpy = rpyFromRotation(local.T_local_body.linear());
    if (const std::optional<double> height = groundHeight(pose.position())) {
        heightOfLocal_ = *height - local.T_local_body.translation().z();
        heightKnownAfter_ = local.travelled;
    }
    if (!firstYawOfLocal_ && verdict.status != Status::Lost && verdict.pose.covariance(2, 2) < square(0.3))
        firstYawOfLocal_ = pose.yaw - rpy.z();
    const std::optional<Vec2> compass =
        site_ && verdict.status != Status::Lost ? compassHeading(pose.position()) : std::nullopt;
    if (!gnssHeardAt_ || std::abs(now_ - *gnssHeardAt_) > kGnssCurrent) gnssVerdict_ = GnssVerdict::None;

    Estimate estimate;
    estimate.time = local.time;
    estimate.T_map_body = poseFromXyzRpy({pose.x, pose.y, heightOfLocal_ + local.T_local_body.translation().z()},
                                         {rpy.x(), rpy.y(), pose.yaw});
    estimate.covariance = verdict.pose.covariance;
    estimate.heightVariance =
        square(0.2) + square(0.05 * radius) + square(0.02 * (local.travelled - heightKnownAfter_));
    estimate.status = verdict.status;
    estimate.reason = std::move(verdict.reason);
    estimate.protectionRadius = verdict.pose.protectionRadius();
    estimate.gnss = gnssVerdict_;
    estimate.local = local;
    estimate.yawBias = wrapAngle(pose.yaw - (compass            ? compass->x()
                                             : firstYawOfLocal_ ? rpy.z() + *firstYawOfLocal_
                                                                : pose.yaw));
    estimate.wheelScale = verdict.wheelScale;
    estimate.effectiveParticles = terrain_.effectiveParticles();
    return estimate;
}

}  // namespace cairn
