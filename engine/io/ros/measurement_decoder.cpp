#include "engine/io/ros/measurement_decoder.hpp"

#include <fmt/format.h>

#include "engine/base/error.hpp"
#include "engine/io/ros/camera.hpp"
#include "engine/io/ros/imu_orientation.hpp"
#include "engine/io/ros/wheel_decoder.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

struct Route {
    SensorTopic topic;
    std::size_t sensor = 0;
    Time offset = 0;
    std::string checkedType{};
};

std::vector<Route> routesOf(const Vehicle& vehicle) {
    std::vector<Route> routes;
    const auto add = [&](const SensorChannel& channel, SensorRole role, std::size_t sensor) {
        if (!channel.topic.empty()) routes.push_back({{channel.topic, role}, sensor, fromSeconds(channel.timeOffset)});
    };
    add(vehicle.wheelSensor, SensorRole::Wheels, 0);
    for (std::size_t i = 0; i < vehicle.imus.size(); ++i) add(vehicle.imus[i], SensorRole::Imu, i);
    if (vehicle.gnss) add(*vehicle.gnss, SensorRole::Gnss, 0);
    for (std::size_t i = 0; i < vehicle.lidars.size(); ++i) add(vehicle.lidars[i], SensorRole::Lidar, i);
    for (std::size_t i = 0; i < vehicle.cameras.size(); ++i) {
        add(vehicle.cameras[i], SensorRole::Camera, i);
        routes.push_back({{infoTopicOf(vehicle.cameras[i]), SensorRole::CameraInfo}, i});
    }
    return routes;
}

void checkType(Route& route, const RawMessage& message) {
    if (!route.checkedType.empty() && route.checkedType == message.type) return;
    const std::vector<std::string> types = typesFor(route.topic.role);
    if (std::ranges::count(types, message.type) == 0)
        throw Error(route.topic.name, fmt::format("carries '{}'", printable(message.type)),
                    "in the vehicle file, give this sensor a topic of type " + listed(types));
    if (message.encoding != "cdr" && message.encoding != "ros1")
        throw Error(route.topic.name, fmt::format("is encoded as '{}'", printable(message.encoding)),
                    "record it as ROS 1 or CDR");
    route.checkedType = message.type;
}

}  // namespace

std::vector<std::string> typesFor(SensorRole role) {
    const auto names = [](auto... types) { return std::vector{std::string(types)...}; };
    switch (role) {
        case SensorRole::Wheels:
            return names(kJointStateType, kOdometryType, kTwistStampedType, kTwistWithCovarianceType, kTwistType,
                         kAckermannType);
        case SensorRole::Imu:
            return names(kImuType);
        case SensorRole::Gnss:
            return names(kNavSatFixType);
        case SensorRole::Lidar:
            return names(kPointCloudType);
        case SensorRole::Camera:
            return names(kImageType, kCompressedImageType);
        case SensorRole::CameraInfo:
            return names(kCameraInfoType);
    }
    return {};
}

std::vector<SensorTopic> topicsOf(const Vehicle& vehicle) {
    std::vector<SensorTopic> topics;
    for (const Route& route : routesOf(vehicle)) topics.push_back(route.topic);
    return topics;
}

Eigen::Quaterniond enuFromNed(const Eigen::Quaterniond& orientation) {
    return Eigen::Quaterniond(0.0, std::sqrt(0.5), std::sqrt(0.5), 0.0) * orientation;
}

struct MeasurementDecoder::State {
    explicit State(Vehicle described) : vehicle(std::move(described)) {}

    Vehicle vehicle;
    std::vector<Route> routes = routesOf(vehicle);
    WheelDecoder wheels{vehicle};
    std::vector<Camera> cameras{vehicle.cameras.begin(), vehicle.cameras.end()};
    std::vector<ImuOrientation> orientations{vehicle.imus.begin(), vehicle.imus.end()};
    BodyMotion motion;  // the latest, which carries a lidar point to the moment of an image

    template <typename Sample>
    static Sample stamped(Sample sample, const Route& route) {
        sample.time += route.offset;
        if constexpr (requires { sample.sensor; }) sample.sensor = route.sensor;
        return sample;
    }

    WheelSample noted(const WheelSample& sample) {
        const double speed = vehicle.wheels.speedScale * (sample.left + sample.right) / 2.0;
        if (std::isfinite(speed)) motion.velocity.x() = speed;
        return sample;
    }

    ImuSample imu(const Route& route, const RawMessage& message) {
        ImuSample sample = stamped(decodeImu(message), route);
        const ImuSensor& sensor = vehicle.imus[route.sensor];
        sample.orientation = orientations[route.sensor].from(sample.orientation);
        if (sample.angularVelocity && sample.angularVelocity->allFinite())
            motion.angularVelocity = sensor.T_body_sensor.linear() *
                                     sensor.gyroScale.cwiseProduct(*sample.angularVelocity - sensor.gyroBias);
        return sample;
    }

    Scan scan(const Route& route, const RawMessage& message) const {
        Scan points = stamped(decodePointCloud(message), route);
        for (const Camera& camera : cameras) {
            try {
                camera.colour(points, vehicle.lidars[route.sensor].T_body_sensor, motion);
            } catch (const MalformedData&) {
                // One spoilt image leaves one scan uncoloured; its geometry is still good.
            }
        }
        return points;
    }

    std::optional<Measurement> decode(const Route& route, const RawMessage& message) {
        switch (route.topic.role) {
            case SensorRole::Wheels:
                if (const std::optional<WheelSample> sample = wheels.decode(message))
                    return stamped(noted(*sample), route);
                break;
            case SensorRole::Imu:
                return imu(route, message);
            case SensorRole::Gnss:
                return stamped(decodeNavSatFix(message), route);
            case SensorRole::Lidar:
                return scan(route, message);
            case SensorRole::Camera:
                cameras[route.sensor].addImage(message);
                break;
            case SensorRole::CameraInfo:
                cameras[route.sensor].addInfo(message);
                break;
        }
        return std::nullopt;
    }
};

MeasurementDecoder::MeasurementDecoder(const Vehicle& vehicle) : state_(std::make_unique<State>(vehicle)) {}
MeasurementDecoder::MeasurementDecoder(MeasurementDecoder&&) noexcept = default;
MeasurementDecoder& MeasurementDecoder::operator=(MeasurementDecoder&&) noexcept = default;
MeasurementDecoder::~MeasurementDecoder() = default;

std::optional<Measurement> MeasurementDecoder::decode(const RawMessage& message) {
    for (Route& route : state_->routes) {
        if (!sameTopic(route.topic.name, message.topic)) continue;
        checkType(route, message);
        try {
            if (std::optional<Measurement> measurement = state_->decode(route, message)) return measurement;
        } catch (const MalformedData& fault) {
            return DataGap{message.logTime,
                           fmt::format("a message on {} was dropped: {}", route.topic.name, fault.what())};
        }
    }
    return std::nullopt;
}

void MeasurementDecoder::finish() const {
    state_->wheels.requireJoints();
}

}  // namespace cairn
