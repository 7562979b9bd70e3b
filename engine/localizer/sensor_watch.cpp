#include "engine/localizer/sensor_watch.hpp"

#include <utility>

#include "engine/sensors/validity.hpp"

namespace cairn {

SensorWatch::SensorWatch(const Vehicle& vehicle) : imus_(vehicle.imus.size()), lidars_(vehicle.lidars.size()) {
    const auto watch = [&](const SensorChannel& channel) { sensors_.emplace_back().health.topic = channel.topic; };
    watch(vehicle.wheelSensor);
    std::ranges::for_each(vehicle.imus, watch);
    std::ranges::for_each(vehicle.lidars, watch);
    if (vehicle.gnss) watch(*vehicle.gnss);
}

SensorWatch::Sensor* SensorWatch::sensorOf(const Measurement& measurement) {
    if (std::holds_alternative<WheelSample>(measurement)) return sensors_.data();
    if (const auto* imu = std::get_if<ImuSample>(&measurement); imu && imu->sensor < imus_)
        return &sensors_[1 + imu->sensor];
    if (const auto* scan = std::get_if<Scan>(&measurement); scan && scan->sensor < lidars_)
        return &sensors_[1 + imus_ + scan->sensor];
    if (std::holds_alternative<GnssFix>(measurement) && sensors_.size() > 1 + imus_ + lidars_) return &sensors_.back();
    return nullptr;
}

void SensorWatch::countArrival(const Measurement& measurement, Time now) {
    Sensor* sensor = sensorOf(measurement);
    if (sensor == nullptr) return;
    ++sensor->health.received;
    if (hasFault(measurement)) ++sensor->health.invalid;
    sensor->lastArrival = now;
}

void SensorWatch::countLate(const Measurement& measurement) {
    if (Sensor* sensor = sensorOf(measurement)) ++sensor->health.late;
}

void SensorWatch::restart(Time now) {
    for (Sensor& sensor : sensors_) sensor.lastArrival = now;
    reviewedAt_ = now;
}

std::vector<SensorHealth> SensorWatch::review(Time now, Notices& notices) {
    const double seconds = std::max(toSeconds(now - std::exchange(reviewedAt_, now)), 0.1);
    std::vector<SensorHealth> all;
    for (Sensor& sensor : sensors_) {
        SensorHealth& health = sensor.health;
        const SensorHealth& before = sensor.reviewed;
        const double rate = static_cast<double>(health.received - before.received) / seconds;
        health.rate = before.received == 0 ? rate : (health.rate + rate) / 2.0;
        health.age = std::max(0.0, toSeconds(now - sensor.lastArrival));
        health.silent =
            health.age > (health.rate > 3.0 ? 1.5 : 3.0) || (before.silent && health.received == before.received);

        if (health.silent && !before.silent) notices.push_back({now, notice::SensorSilent{health.topic, health.age}});
        if (!health.silent && before.silent) notices.push_back({now, notice::SensorBack{health.topic}});
        if (health.invalid > 0 && before.invalid == 0) notices.push_back({now, notice::SensorInvalid{health.topic}});
        if (health.late > 0 && before.late == 0) notices.push_back({now, notice::SensorLate{health.topic}});
        sensor.reviewed = health;
        all.push_back(health);
    }
    return all;
}

}  // namespace cairn
