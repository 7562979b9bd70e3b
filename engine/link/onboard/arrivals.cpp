#include "engine/link/onboard/arrivals.hpp"

#include <sys/mman.h>

#include "engine/base/descriptor.hpp"
#include "engine/io/log.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

constexpr double kSilentAfter = 2.0;
constexpr double kTransformsSettle = 0.5;  // several nodes may each publish some
constexpr double kTransformsPatience = 5.0;
constexpr double kSensorPatience = 60.0;  // lidars take long to spin up
constexpr std::size_t kMostEvidence = 256;

}  // namespace

ArrivalWatch::ArrivalWatch(const Vehicle& vehicle) {
    for (const SensorTopic& sensor : topicsOf(vehicle)) topics_.push_back({sensor});
}

void ArrivalWatch::note(const Message& message) {
    const std::scoped_lock lock(mutex_);
    for (Topic& topic : topics_) {
        if (!sameTopic(topic.sensor.name, message.topic)) continue;
        ++topic.received;
        topic.last = message.arrival;
    }
}

double ArrivalWatch::silence() const {
    const std::scoped_lock lock(mutex_);
    double shortest = std::numeric_limits<double>::infinity();
    for (const Topic& topic : topics_)
        if (topic.sensor.role == SensorRole::Wheels || topic.sensor.role == SensorRole::Imu)
            shortest = std::min(shortest, secondsSince(topic.last));
    return shortest;
}

Health ArrivalWatch::health() const {
    const std::scoped_lock lock(mutex_);
    Health health;
    for (const Topic& topic : topics_) {
        const double age = secondsSince(topic.last);
        if (topic.sensor.role != SensorRole::CameraInfo)
            health.sensors.push_back(
                {.topic = topic.sensor.name, .received = topic.received, .age = age, .silent = age > kSilentAfter});
    }
    return health;
}

MountFinder::MountFinder(const Vehicle& vehicle) : vehicle_(vehicle) {
    const auto await = [this](const MountedSensor& sensor) {
        if (!sensor.mountGiven) awaited_.push_back(sensor.topic);
    };
    std::ranges::for_each(vehicle.imus, await);
    std::ranges::for_each(vehicle.lidars, await);
    std::ranges::for_each(vehicle.cameras, await);
    // A receiver with no sky may say nothing, so it is used if it speaks in time, but not waited for.
    if (vehicle.gnss && !vehicle.gnss->mountGiven) optional_ = vehicle.gnss->topic;
}

void MountFinder::note(const Message& message) {
    const std::scoped_lock lock(mutex_);
    const auto matches = [&](const std::string& topic) { return sameTopic(topic, message.topic); };
    const bool transforms = message.type == kTfType;
    if (transforms && evidence_.size() < kMostEvidence) lastTransforms_ = message.arrival;
    if (!transforms && !firstSample_) firstSample_ = message.arrival;
    const bool gnss = !optional_.empty() && matches(optional_);
    if (gnss) optional_.clear();
    if (std::erase_if(awaited_, matches) > 0 || gnss || (transforms && evidence_.size() < kMostEvidence))
        evidence_.push_back(message);
}

bool MountFinder::ready() const {
    const std::scoped_lock lock(mutex_);
    if (!firstSample_) return false;
    const double waited = secondsSince(*firstSample_);
    if (!lastTransforms_) return waited > kTransformsPatience;
    return waited > kSensorPatience || (awaited_.empty() && secondsSince(*lastTransforms_) > kTransformsSettle &&
                                        (optional_.empty() || waited > kTransformsPatience));
}

Vehicle MountFinder::resolve(const Progress& progress) const {
    const std::scoped_lock lock(mutex_);
    if (!lastTransforms_) {
        progress.note("Nothing publishes /tf_static, so sensors with no mount are taken to sit at the body's origin.");
        return vehicle_;
    }
    // In memory, since a full disk must not keep the vehicle from starting.
    const Descriptor memory(::memfd_create("mounts", MFD_CLOEXEC));
    const std::filesystem::path recording = "/proc/self/fd/" + std::to_string(memory.get());
    McapWriter writer(recording);
    for (const Message& message : evidence_)
        writer.write({message.topic, message.type, message.encoding, 0, *message.bytes});
    writer.close();

    Vehicle vehicle = withMountsFromLog(vehicle_, recording, progress);
    const auto unseen = [&](const MountedSensor& sensor) {
        if (std::ranges::count(awaited_, sensor.topic) == 0) return false;
        progress.note(sensor.topic + " is left out: it has sent nothing, so its mount is unknown.");
        return true;
    };
    std::erase_if(vehicle.lidars, unseen);
    std::erase_if(vehicle.cameras, unseen);
    return vehicle;
}

}  // namespace cairn
