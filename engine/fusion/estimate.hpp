#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/geo/pose.hpp"

namespace cairn {

enum class Status {
    Tracking,  // one hypothesis, recently confirmed by terrain or trusted GNSS
    Coasting,  // dead reckoning, with a growing covariance
    Lost,      // no single hypothesis
};

enum class GnssVerdict { None, Used, Rejected };

enum class Severity { Info, Warning, Alert };

/// The words of track.csv and the monitor link, in lower case.
std::string_view nameOf(Status status);
std::string_view nameOf(GnssVerdict verdict);
std::string_view nameOf(Severity severity);

/// Dead reckoning in the local frame, which drifts but never jumps.
struct LocalEstimate {
    Time time = 0;
    Pose3 T_local_body = Pose3::Identity();
    Vec3 velocity = Vec3::Zero();  // these three are in the body frame
    Vec3 angularVelocity = Vec3::Zero();
    Vec3 acceleration = Vec3::Zero();
    double travelled = 0.0;
    double slip = 0.0;          // the share of the wheels' speed that does not move the vehicle
    double slipDistance = 0.0;  // the sum of the metres of travel that slipping wheels have put in doubt
    double steering = 0.0;
    bool standing = false;
    double shakenYawVariance = 0.0;  // the sum of what the gyro's measured noise has added to the yaw's
};

struct Estimate {
    Time time = 0;
    Pose3 T_map_body = Pose3::Identity();
    Mat3 covariance = Mat3::Identity();  // east, north, yaw
    double heightVariance = 0.0;
    Status status = Status::Lost;
    std::string reason;
    double protectionRadius = 0.0;  // the horizontal error stays within this, short of an undetected fault
    GnssVerdict gnss = GnssVerdict::None;
    LocalEstimate local;
    double yawBias = 0.0;  // what is added to the IMU's heading; without a compass, its drift since the start
    double wheelScale = 1.0;
    double effectiveParticles = 0.0;
};

struct ParticleCloud {
    Time time = 0;
    std::vector<Pose2> poses;  // equally likely; a thinned sample of the filter's
};

struct Event {
    Time time = 0;
    Severity severity = Severity::Info;
    /// "status", "cue", "cue-disagreement", "gnss-spoofed", "gnss", "relocated", "wheel-spin", "sensor-silent",
    /// "sensor", "clock-step", "gap", "command" or "recording".
    std::string kind;
    std::string text;
};

struct CueHealth {
    std::string name;
    bool active = false;
    std::string reason;  // why it is not active
    double trust = 0.0;  // from 0 to 1: how well its map has fitted lately
};

struct SensorHealth {
    std::string topic;
    std::uint64_t received = 0;
    std::uint64_t invalid = 0;  // not finite, or out of range
    std::uint64_t late = 0;     // too old to use
    double rate = 0.0;          // Hz
    double age = 0.0;           // seconds since its last sample
    bool silent = false;
    std::uint64_t dropped = 0;  // onboard: left out under overload
    std::string problem = {};   // onboard: why nothing arrives, such as a QoS mismatch
};

struct Health {
    Time time = 0;
    std::vector<CueHealth> cues;
    std::vector<SensorHealth> sensors;
};

}  // namespace cairn
