#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/io/containers/messages.hpp"
#include "engine/sensors/input_fault.hpp"

namespace cairn {

enum class SensorRole { Wheels, Imu, Gnss, Lidar, Camera, CameraInfo };

/// The message types that can serve in a role, the commonest first.
std::vector<std::string> typesFor(SensorRole role);

struct SensorTopic {
    std::string name;
    SensorRole role = SensorRole::Wheels;
};

/// Every topic that the vehicle's sensors use.
std::vector<SensorTopic> topicsOf(const Vehicle& vehicle);

/// An orientation against north, east, down, as one against east, north, up.
Eigen::Quaterniond enuFromNed(const Eigen::Quaterniond& orientation);

/// Turns messages into measurements, whether they come from a file or from DDS. It applies time offsets, units and
/// the NED convention, and undoes the known habits of drivers, but applies no mount, bias or scale. Camera images are
/// kept, to colour the scans that follow them.
class MeasurementDecoder {
public:
    /// `onFault` hears once of each thing that is wrong with a sensor's messages.
    explicit MeasurementDecoder(const Vehicle& vehicle, FaultListener onFault = {});
    MeasurementDecoder(MeasurementDecoder&&) noexcept;
    MeasurementDecoder& operator=(MeasurementDecoder&&) noexcept;
    ~MeasurementDecoder();

    /// Nothing for a topic that is no sensor's, and a DataGap for a malformed message. Throws Error where the vehicle
    /// does not fit the data: a topic of the wrong type, or joints that the messages never name.
    std::optional<Measurement> decode(const RawMessage& message);

    /// Throws that last Error now, for a log too short to have raised it.
    void finish() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cairn
