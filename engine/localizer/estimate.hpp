#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/cues/cue_health.hpp"
#include "engine/integrity/error_budget.hpp"
#include "engine/integrity/status.hpp"
#include "engine/motion/local_estimate.hpp"
#include "engine/sensors/event.hpp"

namespace cairn {

struct Estimate {
    Time time = 0;
    Pose3 T_map_body = Pose3::Identity();
    Mat3 covariance = Mat3::Identity();  // east, north, yaw
    ErrorBudget::Sigmas budget{};        // what the horizontal covariance is made of
    double heightVariance = 0.0;
    Status status = Status::Lost;
    std::string reason;             // in words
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
