#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/geo/pose.hpp"

namespace cairn {

enum class Drive { SkidSteer, Tracked, Differential, Ackermann };

/// What an IMU's yaw refers to: true east, magnetic east, or wherever it started.
enum class Heading { Absolute, Magnetic, Relative };

/// The world frame of an IMU's orientation. Its mount is a separate matter.
enum class ImuConvention { Enu, Ned };

struct WheelGeometry {
    Drive drive = Drive::SkidSteer;
    double radius = 0.0;
    double width = 0.0;
    double track = 0.0;
    double base = 0.0;
    double speedScale = 1.0;               // true speed over that at the nominal radius
    std::optional<double> effectiveTrack;  // between the two sides' instantaneous centres of rotation
    double icrAhead = 0.0;                 // how far ahead of the body origin the vehicle turns
};

/// Where a sensor's data is found.
struct SensorChannel {
    std::string topic;
    double timeOffset = 0.0;                     // seconds added to its stamps
    std::map<std::string, std::string> columns;  // in a CSV log: the column of each field
    std::map<std::string, std::string> units;    // in a CSV log: the unit of each field
};

struct MountedSensor : SensorChannel {
    Pose3 T_body_sensor = Pose3::Identity();
    bool mountGiven = false;  // false: take it from the log's /tf_static, where there is one
};

struct WheelSensor : SensorChannel {
    std::vector<std::string> left;  // joint names
    std::vector<std::string> right;
    std::vector<std::string> steering;
};

struct ImuSensor : MountedSensor {
    Heading heading = Heading::Relative;
    ImuConvention convention = ImuConvention::Enu;
    std::optional<double> declination;  // of magnetic north, east of true north
    Vec3 gyroBias = Vec3::Zero();       // true rate = gyroScale * (measured - gyroBias), on the IMU's axes
    Vec3 gyroScale = Vec3::Ones();
    Vec3 accelerationBias = Vec3::Zero();
    std::optional<double> gyroSigma;  // noise of one sample; these override what the messages claim
    std::optional<double> accelerationSigma;
    std::optional<double> tiltSigma;
};

struct GnssSensor : MountedSensor {
    std::optional<double> sigma;  // overrides what the messages claim
};

struct LidarSensor : MountedSensor {};

/// Its mount is that of the optical frame: z ahead, x right, y down.
struct CameraSensor : MountedSensor {
    std::string infoTopic;
};

/// The body origin is on the ground under the middle of the wheels.
struct Vehicle {
    std::string name;
    WheelGeometry wheels;
    WheelSensor wheelSensor;
    std::vector<ImuSensor> imus;
    std::optional<GnssSensor> gnss;
    std::vector<LidarSensor> lidars;
    std::vector<CameraSensor> cameras;
    std::string speedModel;  // JSON of the terrain-adaptive correction; empty when none has been learned
};

}  // namespace cairn
