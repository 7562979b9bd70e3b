#pragma once

#include <functional>
#include <string>

#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// Something that is wrong with a sensor's data, or with what the vehicle file says of it.
struct InputFault {
    std::string topic;
    std::string evidence;
    std::string remedy;
    bool overcome = false;                    // the data is read rightly all the same
    std::function<void(Vehicle&)> mend = {};  // empty where no change to the vehicle file is sure to help

    std::string text() const { return topic + ": " + evidence + "; " + remedy; }
};

using FaultListener = std::function<void(const InputFault&)>;

/// In a CSV log a sensor need have no topic.
inline std::string topicOr(const SensorChannel& sensor, const char* kind) {
    return sensor.topic.empty() ? kind : sensor.topic;
}

}  // namespace cairn
