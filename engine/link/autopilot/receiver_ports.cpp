#include "engine/link/autopilot/receiver_ports.hpp"

#include "engine/io/mavlink/autopilot_sensors.hpp"
#include "engine/io/tracks/nmea.hpp"

namespace cairn {
namespace {

constexpr std::chrono::milliseconds kPeriod{100};
constexpr int kPeriodsPerHeartbeat = 10;
constexpr std::size_t kLongestLine = 1024;

}  // namespace

ReceiverPorts::ReceiverPorts(const OnboardOptions& options)
    : system_(static_cast<std::uint8_t>(options.mavlinkSystem)) {
    if (options.mavlinkSystem < 1 || options.mavlinkSystem > 255)
        throw UsageError("--mavlink-system", "is out of range", "give the autopilot's system id, from 1 to 255");
    if (options.gpsId != 0 && options.gpsId != 1)
        throw UsageError("--gps-id", "is out of range", "give 0 for the first receiver, or 1 for the second");
    const NmeaStyle nmea{options.nmeaCoastingQuality, options.nmeaHeading};
    if (nmea.coastingQuality != 0 && nmea.coastingQuality != 1 && nmea.coastingQuality != 6)
        throw UsageError("--nmea-coasting", "is out of range",
                         "give 0 for no fix, 1 for a fix or 6 for dead reckoning");
    const auto open = [&](Dialect dialect, const std::vector<std::string>& names) {
        for (const std::string& name : names) {
            std::optional<MavlinkSigner> signer;
            if (!options.mavlinkKey.empty())
                signer.emplace(readMavlinkKey(options.mavlinkKey), static_cast<std::uint8_t>(outputs_.size()));
            outputs_.push_back({dialect, Port::open(name, Port::Direction::Out),
                                MavlinkEncoder(system_, static_cast<std::uint8_t>(options.gpsId), signer), nmea});
        }
    };
    open(Dialect::Nmea, options.nmeaOut);
    open(Dialect::ArduPilot, options.ardupilot);
    open(Dialect::Px4, options.px4);
    open(Dialect::Px4Gps, options.px4Gps);
    if (!options.nmeaIn.empty()) input_ = Port::open(options.nmeaIn, Port::Direction::In);
    if (!options.mavlinkIn.empty()) autopilot_ = Port::open(options.mavlinkIn, Port::Direction::In);
}

void ReceiverPorts::start(std::function<Sample()> sample, std::function<void(GnssFix)> onFix,
                          std::function<void(const RawMessage&)> onSensor) {
    if (autopilot_)
        autopilotReader_ = std::jthread([this, onSensor = std::move(onSensor)](const std::stop_token& stop) {
            readAutopilotUntil(stop, onSensor);
        });
    if (!outputs_.empty())
        sender_ =
            std::jthread([this, sample = std::move(sample)](const std::stop_token& stop) { sendUntil(stop, sample); });
    if (input_)
        reader_ =
            std::jthread([this, onFix = std::move(onFix)](const std::stop_token& stop) { readUntil(stop, onFix); });
}

void ReceiverPorts::stop() {
    sender_ = {};
    reader_ = {};
    autopilotReader_ = {};
}

void ReceiverPorts::Output::send(const Sample& sample, bool heartbeat) {
    if (dialect == Dialect::Nmea) return port->write(bytesOf(nmeaSentences(sample.pose, nmea)));
    Bytes bytes = dialect == Dialect::Px4      ? mavlink.globalPositionSensor(sample.pose, sample.age)
                  : dialect == Dialect::Px4Gps ? mavlink.hilGps(sample.pose)
                                               : mavlink.gpsInput(sample.pose);
    if (heartbeat) std::ranges::copy(mavlink.heartbeat(sample.pose.status), std::back_inserter(bytes));
    if (!bytes.empty()) port->write(bytes);
}

void ReceiverPorts::sendUntil(const std::stop_token& stop, const std::function<Sample()>& sample) {
    Clock::time_point due = Clock::now();
    Sample latest;
    for (int beat = 0; !stop.stop_requested(); beat = (beat + 1) % kPeriodsPerHeartbeat) {
        latest = sample();
        for (Output& output : outputs_) output.send(latest, beat == 0);
        due = std::max(due + kPeriod, Clock::now());
        std::this_thread::sleep_until(due);
    }
    // The last word is "no fix", so that nothing steers by the final pose until it times out.
    Sample farewell;
    farewell.pose.utc = latest.pose.utc;
    for (Output& output : outputs_) output.send(farewell, false);
}

void ReceiverPorts::readAutopilotUntil(const std::stop_token& stop,
                                       const std::function<void(const RawMessage&)>& onSensor) {
    MavlinkSplitter splitter;
    AutopilotSensors sensors(system_);
    while (!stop.stop_requested())
        for (const MavlinkFrame& frame : splitter.add(bytesOf(autopilot_->read(kPeriod))))
            if (const std::optional<RawMessage> message = sensors.translate(frame, systemTime())) onSensor(*message);
}

void ReceiverPorts::readUntil(const std::stop_token& stop, const std::function<void(GnssFix)>& onFix) {
    NmeaParser parser;
    std::string line;
    while (!stop.stop_requested()) {
        for (const char letter : input_->read(kPeriod)) {
            // Receivers mix binary messages in, so each $ begins afresh.
            if (letter == '$' || line.size() > kLongestLine) line.clear();
            if (letter != '\r' && letter != '\n') {
                line += letter;
            } else if (!line.empty()) {
                if (const std::optional<GnssFix> fix = parser.parse(line)) onFix(*fix);
                line.clear();
            }
        }
    }
}

}  // namespace cairn
