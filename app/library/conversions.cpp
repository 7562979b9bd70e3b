#include "app/library/conversions.hpp"

#include <algorithm>

#include "engine/base/error.hpp"
#include "engine/io/ros/measurement_decoder.hpp"
#include "engine/run/commands.hpp"

namespace cairn::library {
namespace {

constexpr int kMostParticles = 2'000'000;

template <typename Sensor>
const Sensor& sensorAt(const std::vector<Sensor>& sensors, std::size_t index, const std::string& key) {
    if (index >= sensors.size())
        throw Error("sensors." + key + "[" + std::to_string(index) + "]", "is not in the vehicle file",
                    "add it there, or give the place of one that is, counting from 0");
    return sensors[index];
}

/// Stamps are kept far enough from the integer's ends that their differences fit too.
Time stamped(Time time, const SensorChannel& channel) {
    constexpr Time kFurthest = Time{1} << 62U;
    return std::clamp(time, 1 - kFurthest, kFurthest - 1) + fromSeconds(channel.timeOffset);
}

std::optional<Vec3> vectorOf(const std::optional<v1::Vector3>& vector) {
    return vector ? std::optional(Vec3(vector->x, vector->y, vector->z)) : std::nullopt;
}

v1::Vector3 vectorOf(const Vec3& vector) {
    return {vector.x(), vector.y(), vector.z()};
}

v1::Pose poseOf(const Pose3& pose) {
    const Vec3 at = pose.translation();
    const Vec3 rpy = rpyFromRotation(pose.linear());
    return {at.x(), at.y(), at.z(), rpy.x(), rpy.y(), rpy.z()};
}

PoseClaim validClaim(const Pose2& pose, double sigma, double headingSigmaDegrees) {
    const PoseClaim claim{pose, sigma, radians(headingSigmaDegrees)};
    requireValid(claim, "the start");
    return claim;
}

template <typename Public, typename Own>
constexpr bool same(Public a, Own b) {
    return static_cast<int>(a) == static_cast<int>(b);
}

// The enumerations are cast into each other.
static_assert(same(v1::Status::Tracking, Status::Tracking) && same(v1::Status::Coasting, Status::Coasting) &&
              same(v1::Status::Lost, Status::Lost));
static_assert(same(v1::GnssVerdict::None, GnssVerdict::None) && same(v1::GnssVerdict::Used, GnssVerdict::Used) &&
              same(v1::GnssVerdict::Rejected, GnssVerdict::Rejected));
static_assert(same(v1::Severity::Info, Severity::Info) && same(v1::Severity::Warning, Severity::Warning) &&
              same(v1::Severity::Alert, Severity::Alert));

}  // namespace

Measurement toEngine(const v1::ImuSample& sample, const Vehicle& vehicle) {
    const ImuSensor& sensor = sensorAt(vehicle.imus, sample.sensor, "imus");
    ImuSample own;
    own.time = stamped(sample.time, sensor);
    own.sensor = sample.sensor;
    if (const std::optional<v1::Quaternion>& given = sample.orientation) {
        const Eigen::Quaterniond orientation(given->w, given->x, given->y, given->z);
        own.orientation = sensor.convention == ImuConvention::Ned ? enuFromNed(orientation) : orientation;
    }
    own.angularVelocity = vectorOf(sample.angularVelocity);
    own.acceleration = vectorOf(sample.acceleration);
    own.tiltVariance = sample.tiltVariance;
    own.yawVariance = sample.yawVariance;
    own.angularVelocityVariance = sample.angularVelocityVariance;
    own.accelerationVariance = sample.accelerationVariance;
    return own;
}

Measurement toEngine(const v1::WheelSample& sample, const Vehicle& vehicle) {
    return WheelSample{stamped(sample.time, vehicle.wheelSensor), sample.left, sample.right, sample.steering};
}

Measurement toEngine(const v1::GnssFix& fix, const Vehicle& vehicle) {
    if (!vehicle.gnss) throw Error("sensors.gnss", "is not in the vehicle file", "add it there, with its mount");
    GnssFix own;
    own.time = stamped(fix.time, *vehicle.gnss);
    own.valid = fix.valid;
    own.position = {fix.latitudeDegrees, fix.longitudeDegrees};
    own.ellipsoidalHeight = fix.ellipsoidalHeight;
    own.covariance << fix.covariance[0], fix.covariance[1], fix.covariance[2], fix.covariance[3];
    return own;
}

Measurement toEngine(const v1::Scan& scan, const Vehicle& vehicle) {
    Scan own;
    own.time = stamped(scan.time, sensorAt(vehicle.lidars, scan.sensor, "lidars"));
    own.sensor = scan.sensor;
    own.hasIntensity = scan.hasIntensity;
    own.hasNir = scan.hasNir;
    own.points.reserve(scan.points.size());
    for (const v1::ScanPoint& point : scan.points) {
        const Eigen::Vector3f position(point.x, point.y, point.z);
        if (!position.allFinite() || !std::isfinite(point.timeOffset)) continue;
        own.points.push_back({position, point.timeOffset, point.intensity, point.nir, point.red, point.green,
                              point.blue, point.coloured});
    }
    return own;
}

PoseClaim toEngine(const v1::Start& start) {
    return validClaim({start.x, start.y, yawFromHeading(start.headingDegrees)}, start.sigma, start.headingSigmaDegrees);
}

PoseClaim toEngine(const v1::GeoStart& start, const std::optional<Site>& site) {
    const LatLon given{start.pose.latitudeDegrees, start.pose.longitudeDegrees};
    const bool onEarth = std::abs(given.latitude) <= 90.0 && std::abs(given.longitude) <= 360.0;
    const std::optional<Vec2> place = site && onEarth ? site->crs().fromLatLon(given) : std::nullopt;
    if (!place)
        throw Error("the start", "has no place in this site's CRS", "check its degrees, or give it in the site's CRS");
    const double yaw = wrapAngle(yawFromHeading(start.pose.headingDegrees) + site->crs().gridYawOfTrueEast(*place));
    return validClaim({place->x(), place->y(), yaw}, start.sigma, start.headingSigmaDegrees);
}

LocalizerSettings toEngine(const v1::Options& options, const std::optional<Site>& site) {
    if (options.particles < 0 || options.particles > kMostParticles)
        throw Error("particles", "is out of range", "give 0 to " + std::to_string(kMostParticles));
    LocalizerSettings settings;
    if (const auto* start = std::get_if<v1::Start>(&options.start)) settings.start = toEngine(*start);
    if (const auto* start = std::get_if<v1::GeoStart>(&options.start)) settings.start = toEngine(*start, site);
    settings.global = std::holds_alternative<v1::GlobalSearch>(options.start);
    settings.cues = options.cues;
    settings.useGnss = options.useGnss;
    settings.particles = options.particles;
    settings.seed = options.seed;
    return settings;
}

v1::Odometry toPublic(const LocalEstimate& local) {
    return {local.time, poseOf(local.T_local_body), vectorOf(local.velocity), vectorOf(local.angularVelocity)};
}

v1::Estimate toPublic(const Estimate& estimate, const std::optional<Site>& site) {
    v1::Estimate result;
    result.time = estimate.time;
    result.pose = poseOf(estimate.T_map_body);
    std::copy_n(estimate.covariance.data(), result.covariance.size(), result.covariance.begin());  // it is symmetric
    result.heightVariance = estimate.heightVariance;
    result.status = static_cast<v1::Status>(estimate.status);
    result.reason = estimate.reason;
    result.protectionRadius = estimate.protectionRadius;
    result.gnss = static_cast<v1::GnssVerdict>(estimate.gnss);
    result.odometry = toPublic(estimate.local);
    if (!site || estimate.status == Status::Lost) return result;
    const Vec2 onMap(result.pose.x, result.pose.y);
    if (const std::optional<LatLon> place = site->crs().toLatLon(onMap))
        result.geo = {place->latitude, place->longitude,
                      headingFromYaw(result.pose.yaw - site->crs().gridYawOfTrueEast(onMap))};
    return result;
}

v1::Event toPublic(const Event& event) {
    return {event.time, static_cast<v1::Severity>(event.severity), std::string(nameOf(event.kind)), event.text};
}

}  // namespace cairn::library
