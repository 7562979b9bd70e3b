#include "engine/run/results.hpp"

#include <algorithm>

#include "engine/run/message_fields.hpp"

namespace cairn {
namespace message {

/// Six bytes a particle: steps of `scale` metres from an origin, and 32767 steps of yaw to half a turn.
struct PackedParticles {
    static constexpr double kSteps = 32767.0;

    Time time = 0;
    Vec2 origin = Vec2::Zero();
    double scale = 1.0;
    std::vector<std::int16_t> x;
    std::vector<std::int16_t> y;
    std::vector<std::int16_t> yaw;
};

void fields(auto& f, PackedParticles& packed) {
    f.time("stamp", packed.time);
    f.template number<double>("origin_x", packed.origin.x());
    f.template number<double>("origin_y", packed.origin.y());
    f.template number<double>("scale", packed.scale);
    f.numbers("x", packed.x);
    f.numbers("y", packed.y);
    f.numbers("yaw", packed.yaw);
}

void fields(auto& f, Vec3& vector) {
    f.template number<float>("x", vector.x());
    f.template number<float>("y", vector.y());
    f.template number<float>("z", vector.z());
}

void fields(auto& f, Mat3& covariance) {
    f.template number<float>("var_x", covariance(0, 0));
    f.template number<float>("cov_xy", covariance(0, 1));
    f.template number<float>("var_y", covariance(1, 1));
    f.template number<float>("cov_x_yaw", covariance(0, 2));
    f.template number<float>("cov_y_yaw", covariance(1, 2));
    f.template number<float>("var_yaw", covariance(2, 2));
    covariance(1, 0) = covariance(0, 1);
    covariance(2, 0) = covariance(0, 2);
    covariance(2, 1) = covariance(1, 2);
}

void fields(auto& f, LocalEstimate& local) {
    f.time("stamp", local.time);
    f.pose("pose", local.T_local_body);
    f.template number<double>("travelled", local.travelled);
    f.part("velocity", "Vector", local.velocity);
    f.part("angular_velocity", "Vector", local.angularVelocity);
    f.part("acceleration", "Vector", local.acceleration);
    f.template number<float>("slip", local.slip);
    f.template number<float>("slip_distance", local.slipDistance);
    f.template number<float>("steering", local.steering);
    f.template number<bool>("standing", local.standing);
}

void fields(auto& f, Estimate& estimate) {
    f.time("stamp", estimate.time);
    f.pose("pose", estimate.T_map_body);
    f.part("local", "LocalEstimate", estimate.local);
    f.choice("status", estimate.status, Status::Lost);
    f.choice("gnss", estimate.gnss, GnssVerdict::Rejected);
    f.part("covariance", "Covariance", estimate.covariance);
    f.template number<float>("var_z", estimate.heightVariance);
    f.template number<float>("protection_radius", estimate.protectionRadius);
    f.template number<float>("yaw_bias", estimate.yawBias);
    f.template number<float>("wheel_scale", estimate.wheelScale);
    f.template number<float>("effective_particles", estimate.effectiveParticles);
    f.text("reason", estimate.reason);
}

void fields(auto& f, Thumbnail& picture) {
    f.template number<double>("west", picture.bounds.west);
    f.template number<double>("south", picture.bounds.south);
    f.template number<double>("east", picture.bounds.east);
    f.template number<double>("north", picture.bounds.north);
    f.template number<std::uint16_t>("columns", picture.columns);
    f.template number<std::uint16_t>("rows", picture.rows);
    f.numbers("pixels", picture.pixels);
    if (picture.pixels.size() != static_cast<std::size_t>(picture.columns) * static_cast<std::size_t>(picture.rows))
        throw MalformedData("a thumbnail's pixels do not fill it");
}

void fields(auto& f, Fix& fix) {
    f.time("stamp", fix.time);
    f.template number<double>("x", fix.T_map_body.x);
    f.template number<double>("y", fix.T_map_body.y);
    f.template number<float>("yaw", fix.T_map_body.yaw);
    f.part("covariance", "Covariance", fix.covariance);
    f.template number<float>("score", fix.score);
    f.template number<float>("runner_up", fix.runnerUp);
    f.template number<bool>("accepted", fix.accepted);
    f.text("cue", fix.cue);
    f.text("reason", fix.reason);
    f.part("patch", "Thumbnail", fix.patch);
    f.part("prior", "Thumbnail", fix.prior);
    f.part("surface", "Thumbnail", fix.surface);
}

void fields(auto& f, Event& event) {
    f.time("stamp", event.time);
    f.choice("severity", event.severity, Severity::Alert);
    std::string kind(nameOf(event.kind));
    f.text("kind", kind);
    event.kind = eventKindNamed(kind);
    f.text("text", event.text);
}

void fields(auto& f, CueHealth& cue) {
    f.text("name", cue.name);
    f.template number<bool>("active", cue.active);
    f.text("reason", cue.reason);
    f.template number<float>("trust", cue.trust);
}

void fields(auto& f, SensorHealth& sensor) {
    f.text("topic", sensor.topic);
    f.template number<std::uint64_t>("received", sensor.received);
    f.template number<std::uint64_t>("invalid", sensor.invalid);
    f.template number<std::uint64_t>("late", sensor.late);
    f.template number<std::uint64_t>("dropped", sensor.dropped);
    f.template number<float>("rate", sensor.rate);
    f.template number<float>("age", sensor.age);
    f.template number<bool>("silent", sensor.silent);
    f.text("problem", sensor.problem);
}

void fields(auto& f, Health& health) {
    f.time("stamp", health.time);
    f.parts("cues", "CueHealth", health.cues);
    f.parts("sensors", "SensorHealth", health.sensors);
}

void fields(auto& f, ReferencePose& reference) {
    f.time("stamp", reference.time);
    f.pose("pose", reference.T_map_body);
    f.template number<float>("error", reference.error);
    f.template number<float>("median_error", reference.medianError);
}

}  // namespace message

namespace {

using message::PackedParticles;

template <typename Result>
Result toWire(const Result& result) {
    return result;
}

PackedParticles toWire(const ParticleCloud& cloud) {
    PackedParticles packed;
    packed.time = cloud.time;
    if (cloud.poses.empty()) return packed;
    Bounds bounds;
    for (const Pose2& pose : cloud.poses) bounds.include(pose.position());
    packed.origin = bounds.centre();
    packed.scale = std::max(0.01, std::max(bounds.width(), bounds.height()) / 2.0 / PackedParticles::kSteps);
    const auto steps = [](double value) { return static_cast<std::int16_t>(std::lround(value)); };
    for (const Pose2& pose : cloud.poses) {
        packed.x.push_back(steps((pose.x - packed.origin.x()) / packed.scale));
        packed.y.push_back(steps((pose.y - packed.origin.y()) / packed.scale));
        packed.yaw.push_back(steps(wrapAngle(pose.yaw) / kPi * PackedParticles::kSteps));
    }
    return packed;
}

template <typename Result>
Result fromWire(Result result) {
    return result;
}

ParticleCloud fromWire(const PackedParticles& packed) {
    if (packed.y.size() != packed.x.size() || packed.yaw.size() != packed.x.size())
        throw MalformedData("its lists of particles differ in length");
    ParticleCloud cloud{packed.time, {}};
    for (std::size_t i = 0; i < packed.x.size(); ++i)
        cloud.poses.push_back({packed.origin.x() + packed.scale * packed.x[i],
                               packed.origin.y() + packed.scale * packed.y[i],
                               kPi * packed.yaw[i] / PackedParticles::kSteps});
    return cloud;
}

template <typename Result>
using WireOf = decltype(toWire(std::declval<const Result&>()));

template <typename Result>
McapSchema schemaNamed(const std::string& name) {
    message::Definition definition;
    WireOf<Result> example{};
    fields(definition, example);
    return {"cairn_msgs/msg/" + name, "ros2msg", definition.finish()};
}

void shrink(Thumbnail& picture, int pixels) {
    const int longest = std::max(picture.columns, picture.rows);
    if (pixels == 0 || picture.pixels.empty()) picture = {};
    if (picture.pixels.empty() || longest <= pixels) return;
    Thumbnail small{picture.bounds,
                    std::max(1, picture.columns * pixels / longest),
                    std::max(1, picture.rows * pixels / longest),
                    {}};
    const auto source = [](int at, int from, int to) { return (2 * at + 1) * from / (2 * to); };
    for (int row = 0; row < small.rows; ++row)
        for (int column = 0; column < small.columns; ++column)
            small.pixels.push_back(
                picture.pixels.at(static_cast<std::size_t>(source(row, picture.rows, small.rows) * picture.columns +
                                                           source(column, picture.columns, small.columns))));
    picture = std::move(small);
}

}  // namespace

template <typename Result>
Bytes encodeResult(const Result& result) {
    message::Writer writer;
    WireOf<Result> wire = toWire(result);
    fields(writer, wire);
    return writer.finish();
}

template <typename Result>
Result decodeResult(ByteView bytes) {
    message::Reader reader(bytes);
    WireOf<Result> wire{};
    fields(reader, wire);
    return fromWire(std::move(wire));
}

#define CAIRN_RESULT_TYPE(Result, name)                              \
    template Bytes encodeResult(const Result&);                      \
    template Result decodeResult(ByteView);                          \
    template <>                                                      \
    const McapSchema& resultSchema<Result>() {                       \
        static const McapSchema kSchema = schemaNamed<Result>(name); \
        return kSchema;                                              \
    }
CAIRN_RESULT_TYPE(Estimate, "Estimate")
CAIRN_RESULT_TYPE(ParticleCloud, "Particles")
CAIRN_RESULT_TYPE(Fix, "Fix")
CAIRN_RESULT_TYPE(Event, "Event")
CAIRN_RESULT_TYPE(Health, "Health")
CAIRN_RESULT_TYPE(ReferencePose, "Reference")

ParticleCloud thinned(const ParticleCloud& cloud, std::size_t count) {
    if (cloud.poses.size() <= count) return cloud;
    ParticleCloud fewer{cloud.time, {}};
    for (std::size_t i = 0; i < count; ++i) fewer.poses.push_back(cloud.poses[i * cloud.poses.size() / count]);
    return fewer;
}

Fix withThumbnailsUpTo(Fix fix, int pixels) {
    for (Thumbnail* picture : {&fix.patch, &fix.prior, &fix.surface}) shrink(*picture, pixels);
    return fix;
}

}  // namespace cairn
