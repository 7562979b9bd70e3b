#pragma once

#include <functional>
#include <thread>
#include <vector>

#include "engine/link/autopilot/port.hpp"
#include "engine/link/autopilot/receiver_messages.hpp"
#include "engine/link/onboard/onboard.hpp"

namespace cairn {

/// The NMEA and MAVLink ports. They are opened at once, so that a wrong name is met before anything is written.
class ReceiverPorts {
public:
    struct Sample {
        GeoPose pose;
        Time age = 0;
    };

    explicit ReceiverPorts(const OnboardOptions& options);

    /// From threads of its own, it sends what `sample` gives at 10 Hz, and passes on each fix, and each message
    /// of the autopilot's sensors, that it reads.
    void start(std::function<Sample()> sample, std::function<void(GnssFix)> onFix,
               std::function<void(const RawMessage&)> onSensor);
    void stop();

private:
    enum class Dialect { Nmea, ArduPilot, Px4, Px4Gps };
    struct Output {
        Dialect dialect;
        std::unique_ptr<Port> port;
        MavlinkEncoder mavlink;
        NmeaStyle nmea;

        void send(const Sample& sample, bool heartbeat);
    };

    void sendUntil(const std::stop_token& stop, const std::function<Sample()>& sample);
    void readUntil(const std::stop_token& stop, const std::function<void(GnssFix)>& onFix);
    void readAutopilotUntil(const std::stop_token& stop, const std::function<void(const RawMessage&)>& onSensor);

    std::vector<Output> outputs_;
    std::unique_ptr<Port> input_;
    std::unique_ptr<Port> autopilot_;
    std::uint8_t system_;
    std::jthread autopilotReader_;
    std::jthread sender_;
    std::jthread reader_;
};

}  // namespace cairn
