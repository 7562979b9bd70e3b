#include "engine/io/ros/measurement_decoder.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/base/error.hpp"
#include "engine/io/ros/camera.hpp"
#include "engine/io/ros/imu_habits.hpp"
#include "engine/io/ros/sensor_clocks.hpp"
#include "engine/io/ros/wheel_decoder.hpp"
#include "engine/io/tables/columns.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

struct Route {
    SensorTopic topic;
    std::size_t sensor = 0;
    SensorChannel channel{};
    std::string checkedType{};
    std::string frame{};  // of the publisher that is listened to
    std::optional<Time> frameHeard{};
    int otherFrames = 0;
};

std::vector<Route> routesOf(const Vehicle& vehicle) {
    std::vector<Route> routes;
    const auto add = [&](const SensorChannel& channel, SensorRole role, std::size_t sensor) {
        if (!channel.topic.empty()) routes.push_back({{channel.topic, role}, sensor, channel});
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

double statedUnit(const ImuSensor& imu, const std::string& field, Quantity quantity) {
    if (!imu.units.contains(field)) return 1.0;
    if (const std::optional<double> factor = unitFactor(quantity, imu.units.at(field))) return *factor;
    throw Error("sensors.imus.units in the vehicle file",
                fmt::format("'{}' is not a known unit for {}", printable(imu.units.at(field)), field),
                "use m/s2 or g for acc, and rad/s or deg/s for gyro");
}

/// One IMU's messages, in the units that the vehicle file states.
class ImuDecoder {
public:
    ImuDecoder(const Vehicle& vehicle, std::size_t imu, const FaultListener& onFault)
        : topic_(vehicle.imus[imu].topic),
          onFault_(onFault),
          habits_(vehicle, imu, onFault),
          rate_{"angular_velocity", statedUnit(vehicle.imus[imu], "gyro", Quantity::AngularRate)},
          force_{"linear_acceleration", statedUnit(vehicle.imus[imu], "acc", Quantity::Acceleration)} {}

    ImuSample decode(const RawMessage& message) {
        auto [sample, rate, force] = decodeWholeImu(message);
        read(rate_, rate, sample.angularVelocity, sample.angularVelocityVariance);
        read(force_, force, sample.acceleration, sample.accelerationVariance);
        return habits_.mend(sample);
    }

private:
    struct Field {
        const char* name;
        double unit;
        bool markIsWrong = false;
    };

    /// Some drivers write -1 for a covariance that they do not know. A field that is truly absent holds a filler.
    void read(Field& field, const Vec3& sent, std::optional<Vec3>& value, double& variance) const {
        if (!value && sent.allFinite() && sent.minCoeff() != sent.maxCoeff() && !std::exchange(field.markIsWrong, true))
            onFault_({topic_, fmt::format("its {} has values though its covariance is -1; they are used", field.name),
                      "its driver should send zeros for an unknown covariance", true});
        if (value || field.markIsWrong) value = field.unit * sent;
        variance *= field.unit * field.unit;
    }

    std::string topic_;
    FaultListener onFault_;
    ImuHabits habits_;
    Field rate_;
    Field force_;
};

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
            return names(kPointCloudType, kLivoxTypes[0], kLivoxTypes[1], kLivoxTypes[2]);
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
    State(Vehicle described, FaultListener listener) : vehicle(std::move(described)), onFault(std::move(listener)) {
        for (std::size_t i = 0; i < vehicle.imus.size(); ++i) imus.emplace_back(vehicle, i, onFault);
        for (const Route& route : routes)
            clocks.add(route.channel, route.topic.role == SensorRole::Wheels || route.topic.role == SensorRole::Imu);
    }

    Vehicle vehicle;
    FaultListener onFault;
    std::vector<Route> routes = routesOf(vehicle);
    SensorClocks clocks{onFault};
    WheelDecoder wheels{vehicle, onFault};
    std::vector<ImuDecoder> imus;
    std::vector<Camera> cameras{vehicle.cameras.begin(), vehicle.cameras.end()};
    std::vector<bool> unreadableCameras = std::vector<bool>(cameras.size());
    BodyMotion motion;  // the latest, which carries a lidar point to the moment of an image

    /// `duration` is how long after its stamp the measurement was complete.
    Time onVehicleClock(Time stamp, const Route& route, const RawMessage& message, double duration = 0.0) {
        const auto index = static_cast<std::size_t>(&route - routes.data());
        return stamp + clocks.shiftFor(index, stamp + fromSeconds(duration), message.logTime) +
               fromSeconds(route.channel.timeOffset);
    }

    template <typename Sample>
    Sample stamped(Sample sample, const Route& route, const RawMessage& message, double duration = 0.0) {
        sample.time = onVehicleClock(sample.time, route, message, duration);
        if constexpr (requires { sample.sensor; }) sample.sensor = route.sensor;
        return sample;
    }

    /// Two devices on one topic show by their frames. The first is listened to for as long as it speaks.
    bool isOfSecondPublisher(Route& route, const RawMessage& message) const {
        constexpr int kProof = 10;
        if (message.type == kTwistType || message.type == kJointStateType) return false;
        CdrReader reader(message);
        const std::string_view frame = readHeader(reader, message.logTime).frame;
        const bool firstSpeaks = route.frameHeard && toSeconds(message.logTime) - toSeconds(*route.frameHeard) < 2.0;
        if (frame == route.frame || !firstSpeaks) {
            route.otherFrames = frame == route.frame ? route.otherFrames : 0;
            route.frame = frame;
            route.frameHeard = message.logTime;
            return false;
        }
        if (route.otherFrames < kProof && ++route.otherFrames == kProof)
            onFault({route.topic.name,
                     fmt::format("has two publishers, in the frames '{}' and '{}'; the second is passed over",
                                 printable(route.frame), printable(frame)),
                     "give each a topic of its own"});
        return true;
    }

    WheelSample noted(const WheelSample& sample) {
        const double speed = vehicle.wheels.speedScale * (sample.left + sample.right) / 2.0;
        if (std::isfinite(speed)) motion.velocity.x() = speed;
        return sample;
    }

    ImuSample imu(const Route& route, const RawMessage& message) {
        const ImuSample sample = stamped(imus[route.sensor].decode(message), route, message);
        const ImuSensor& sensor = vehicle.imus[route.sensor];
        if (sample.angularVelocity && sample.angularVelocity->allFinite())
            motion.angularVelocity = sensor.T_body_sensor.linear() *
                                     sensor.gyroScale.cwiseProduct(*sample.angularVelocity - sensor.gyroBias);
        return sample;
    }

    Scan scan(const Route& route, const RawMessage& message) {
        Scan points = message.type == kPointCloudType ? decodePointCloud(message) : decodeLivoxScan(message);
        const double sweep = points.points.empty() ? 0.0 : points.points.back().timeOffset;
        points = stamped(std::move(points), route, message, sweep);
        for (std::size_t i = 0; i < cameras.size(); ++i) {
            try {
                if (!unreadableCameras[i])
                    cameras[i].colour(points, vehicle.lidars[route.sensor].T_body_sensor, motion);
            } catch (const MalformedData&) {
                // One spoilt image leaves one scan uncoloured; its geometry is still good.
            } catch (const Error& refusal) {
                unreadableCameras[i] = true;
                onFault({vehicle.cameras[i].topic, "colours no scan", refusal.what()});
            }
        }
        return points;
    }

    std::optional<Measurement> decode(Route& route, const RawMessage& message) {
        if (isOfSecondPublisher(route, message)) return std::nullopt;
        switch (route.topic.role) {
            case SensorRole::Wheels:
                if (const std::optional<WheelSample> sample = wheels.decode(message))
                    return stamped(noted(*sample), route, message);
                break;
            case SensorRole::Imu:
                return imu(route, message);
            case SensorRole::Gnss:
                return stamped(decodeNavSatFix(message), route, message);
            case SensorRole::Lidar:
                return scan(route, message);
            case SensorRole::Camera: {
                CdrReader reader(message);
                const Time stamp = readHeader(reader, message.logTime).time;
                cameras[route.sensor].addImage(message, onVehicleClock(stamp, route, message));
                break;
            }
            case SensorRole::CameraInfo:
                cameras[route.sensor].addInfo(message);
                break;
        }
        return std::nullopt;
    }
};

MeasurementDecoder::MeasurementDecoder(const Vehicle& vehicle, FaultListener onFault)
    : state_(std::make_unique<State>(
          vehicle, onFault ? std::move(onFault) : [](const InputFault&) {})) {}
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
