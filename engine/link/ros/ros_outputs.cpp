#include "engine/link/ros/ros_outputs.hpp"

#include <fmt/format.h>

#include "engine/base/error.hpp"
#include "engine/base/statistics.hpp"
#include "engine/run/commands.hpp"

namespace cairn {
namespace {

constexpr double kTiltVariance = square(radians(1.0));

OdometryMessage odometryOf(const LiveEstimate& live, const std::string& frame, const FrameNames& frames) {
    OdometryMessage odometry;
    odometry.time = live.time;
    odometry.frame = frame;
    odometry.childFrame = frames.base;
    odometry.velocity = live.local.velocity;
    odometry.angularVelocity = live.local.angularVelocity;
    // Nominal, for consumers that insist on one: the local filter does not publish its own.
    const double speedSigma = 0.05 + (0.03 + std::abs(live.local.slip)) * live.local.velocity.norm();
    odometry.twistCovariance.diagonal() << Vec3::Constant(square(speedSigma)), Vec3::Constant(square(0.02));
    return odometry;
}

struct Diagnostic {
    enum class Level : std::uint8_t { Ok, Warn, Error };
    Level level;
    std::string name;
    std::string message;
    std::vector<std::pair<std::string, std::string>> values;
};

Diagnostic diagnose(const SensorHealth& sensor) {
    using enum Diagnostic::Level;
    return {sensor.silent            ? Error
            : sensor.problem.empty() ? Ok
                                     : Warn,
            "cairn: sensor " + sensor.topic,
            !sensor.problem.empty() ? sensor.problem
            : sensor.silent         ? "silent"
                                    : "receiving",
            {{"rate", fmt::format("{:.1f}", sensor.rate)},
             {"age", fmt::format("{:.2f}", sensor.age)},
             {"received", std::to_string(sensor.received)},
             {"invalid", std::to_string(sensor.invalid)},
             {"late", std::to_string(sensor.late)},
             {"dropped", std::to_string(sensor.dropped)}}};
}

}  // namespace

Bytes encodeLocalOdometry(const LiveEstimate& live, const FrameNames& frames) {
    OdometryMessage odometry = odometryOf(live, frames.odom, frames);
    odometry.pose = live.local.T_local_body;
    return encodeOdometry(odometry);
}

Bytes encodeGlobalOdometry(const LiveEstimate& live, const FrameNames& frames) {
    OdometryMessage odometry = odometryOf(live, frames.map, frames);
    odometry.pose = live.T_map_body();
    odometry.poseCovariance.diagonal().segment<3>(2) = Vec3(live.heightVariance, kTiltVariance, kTiltVariance);
    const auto indexOf = [](int planarIndex) { return planarIndex == 2 ? 5 : planarIndex; };
    for (int row = 0; row < 3; ++row)
        for (int column = 0; column < 3; ++column)
            odometry.poseCovariance(indexOf(row), indexOf(column)) = live.covariance(row, column);
    return encodeOdometry(odometry);
}

Bytes encodeFrames(const LiveEstimate& live, const FrameNames& frames) {
    std::vector<FrameTransform> transforms{{live.time, frames.odom, frames.base, live.local.T_local_body}};
    if (live.status != Status::Lost) transforms.push_back({live.time, frames.map, frames.odom, live.T_map_local});
    return encodeTransforms(transforms);
}

Bytes encodeNavSat(const LiveEstimate& live, const Crs& crs, const FrameNames& frames) {
    constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
    const GeoPose pose = geoPoseOf(live, crs);
    const bool fix = pose.hasFix();
    CdrWriter out;
    out.header(live.time, frames.base);
    out.write(static_cast<std::int8_t>(fix ? 0 : -1));
    out.write(std::uint16_t{0});  // no satellite service
    for (const double value :
         {pose.place.latitude, pose.place.longitude, pose.height + pose.geoidSeparation.value_or(kUnknown)})
        out.write(fix ? value : kUnknown);
    const Mat2& spread = pose.covariance;
    for (const double value :
         {spread(0, 0), spread(0, 1), 0.0, spread(1, 0), spread(1, 1), 0.0, 0.0, 0.0, square(pose.heightSigma)})
        out.write(value);
    out.write(static_cast<std::uint8_t>(fix ? 3 : 0));  // the covariance is known, or not
    return out.finish();
}

Bytes encodeParticlePoses(const ParticleCloud& cloud, double height, const FrameNames& frames) {
    CdrWriter out;
    out.header(cloud.time, frames.map);
    out.length(cloud.poses.size());
    for (const Pose2& pose : cloud.poses)
        for (const double value :
             {pose.x, pose.y, height, 0.0, 0.0, std::sin(pose.yaw / 2.0), std::cos(pose.yaw / 2.0)})
            out.write(value);
    return out.finish();
}

Bytes encodeDiagnostics(const Health& health, Status status, const std::string& reason, const std::string& vehicle) {
    using enum Diagnostic::Level;
    std::vector<Diagnostic> all;
    all.push_back({status == Status::Tracking   ? Ok
                   : status == Status::Coasting ? Warn
                                                : Error,
                   "cairn: localisation",
                   std::string(nameOf(status)),
                   {{"reason", reason}}});
    for (const CueHealth& cue : health.cues)
        all.push_back({Ok,
                       "cairn: cue " + cue.name,
                       cue.active ? "active" : cue.reason,
                       {{"trust", fmt::format("{:.2f}", cue.trust)}}});
    for (const SensorHealth& sensor : health.sensors) all.push_back(diagnose(sensor));

    CdrWriter out;
    out.header(health.time, "");
    out.length(all.size());
    for (const Diagnostic& diagnostic : all) {
        out.write(static_cast<std::uint8_t>(diagnostic.level));
        out.string(diagnostic.name);
        out.string(diagnostic.message);
        out.string(vehicle);
        out.length(diagnostic.values.size());
        for (const auto& [key, value] : diagnostic.values) {
            out.string(key);
            out.string(value);
        }
    }
    return out.finish();
}

PoseClaim decodeInitialPose(const RawMessage& message, const FrameNames& frames) {
    const std::string topic(message.topic);
    OdometryMessage pose;
    try {
        pose = decodeOdometry(message);
    } catch (const MalformedData& fault) {
        throw Error(topic, std::string("cannot be read: ") + fault.what(), "send a PoseWithCovarianceStamped");
    }
    if (sameTopic(pose.frame, frames.nearMap()))
        pose.pose.translation().head<2>() += frames.nearOrigin;
    else if (!pose.frame.empty() && !sameTopic(pose.frame, frames.map))
        throw Error(topic, "is in the frame '" + pose.frame + "'",
                    "make '" + frames.map + "' the viewer's fixed frame");
    PoseClaim claim{planar(pose.pose)};
    const double variance = std::max(pose.poseCovariance(0, 0), pose.poseCovariance(1, 1));
    // RViz claims half a metre, which no click on a map achieves.
    if (variance > 0.0) claim.sigma = std::max(claim.sigma, std::sqrt(variance));
    if (pose.poseCovariance(5, 5) > 0.0) claim.yawSigma = std::min(kPi, std::sqrt(pose.poseCovariance(5, 5)));
    requireValid(claim, topic);
    return claim;
}

}  // namespace cairn
