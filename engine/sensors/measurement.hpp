#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "engine/geo/crs.hpp"
#include "engine/geo/pose.hpp"

// Measurements carry the sensor's own stamp, with its time offset applied. A variance of 0 means unknown.
namespace cairn {

/// In the IMU's own frame. A field that the IMU does not supply is empty.
struct ImuSample {
    Time time = 0;
    std::size_t sensor = 0;                         // index into Vehicle::imus
    std::optional<Eigen::Quaterniond> orientation;  // against east, north, up, whatever the IMU's convention
    std::optional<Vec3> angularVelocity;
    std::optional<Vec3> acceleration;  // reads +g upwards at rest
    double tiltVariance = 0.0;
    double yawVariance = 0.0;
    double angularVelocityVariance = 0.0;
    double accelerationVariance = 0.0;
};

/// Rim speeds in m/s at the nominal radius. A twist (v, w) becomes v -+ w * track / 2.
struct WheelSample {
    Time time = 0;
    double left = 0.0;
    double right = 0.0;
    std::optional<double> steering;  // of the steered wheels, positive to the left
};

struct GnssFix {
    Time time = 0;
    bool valid = false;  // false: the receiver reports that it has no fix
    LatLon position;
    std::optional<double> ellipsoidalHeight;
    Mat2 covariance = Mat2::Zero();  // east, north
};

struct ScanPoint {
    Eigen::Vector3f position = Eigen::Vector3f::Zero();  // in the lidar's frame
    float timeOffset = 0.0F;                             // seconds after Scan::time
    float intensity = 0.0F;
    float nir = 0.0F;
    std::uint8_t red = 0;
    std::uint8_t green = 0;
    std::uint8_t blue = 0;
    bool coloured = false;  // a camera sees only some of the points
};

struct Scan {
    Time time = 0;
    std::size_t sensor = 0;  // index into Vehicle::lidars
    std::vector<ScanPoint> points;
    bool hasIntensity = false;
    bool hasNir = false;
};

/// Data that was lost before it reached the localiser, such as a damaged chunk of a log.
struct DataGap {
    Time time = 0;
    std::string cause;
};

using Measurement = std::variant<ImuSample, WheelSample, GnssFix, Scan, DataGap>;

inline Time timeOf(const Measurement& measurement) {
    return std::visit([](const auto& sample) { return sample.time; }, measurement);
}

/// Yields measurements in the order in which they reached the vehicle's computer.
class MeasurementSource {
public:
    virtual ~MeasurementSource() = default;
    virtual std::optional<Measurement> next() = 0;
    /// From 0 to 1.
    virtual double fractionRead() const = 0;
};

}  // namespace cairn
