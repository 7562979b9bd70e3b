#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "engine/geo/pose.hpp"

namespace cairn {

namespace notice {

struct WheelsSpin {};

enum class Fault { None, LeftEncoderDead, RightEncoderDead, WheelsStand, Frozen };

/// Other sensors contradict this one, or with Fault::None agree with it again.
struct SensorFault {
    std::string topic;
    Fault fault = Fault::None;
};

struct ImuNoiseUnstated {
    std::string topic;
};

struct GnssNoiseUnstated {
    std::string topic;
    double assumedSigma = 0.0;
};

struct GravityAstray {
    std::string topic;
    Vec3 force;
};

struct SensorSilent {
    std::string topic;
    double seconds = 0.0;
};

struct SensorBack {
    std::string topic;
};

struct SensorInvalid {
    std::string topic;
};

struct SensorLate {
    std::string topic;
};

struct DataLost {
    std::string cause;
};

struct ClockStep {
    double seconds = 0.0;
    bool mayBeLostData = false;
};

struct CueLeftOut {
    std::string cue;
    std::string why;
};

struct CueFit {
    std::string cue;
    bool fits = false;
};

struct CueDisagrees {
    std::string cue;
    double metres = 0.0;
};

struct GnssSpoofed {
    double metres = 0.0;  // from the terrain's place
};

struct GnssTakenBack {};

struct Relocated {
    std::optional<double> metres;  // from dead reckoning, if there was any
};

struct FitsReversed {
    Pose2 found;
    double reckonedYaw = 0.0;
};

}  // namespace notice

/// Something that a part of the localiser has noticed, as data. localizer/wording.hpp makes an Event of it.
struct Notice {
    Time time = 0;
    std::variant<notice::WheelsSpin, notice::SensorFault, notice::ImuNoiseUnstated, notice::GnssNoiseUnstated,
                 notice::GravityAstray, notice::SensorSilent, notice::SensorBack, notice::SensorInvalid,
                 notice::SensorLate, notice::DataLost, notice::ClockStep, notice::CueLeftOut, notice::CueFit,
                 notice::CueDisagrees, notice::GnssSpoofed, notice::GnssTakenBack, notice::Relocated,
                 notice::FitsReversed>
        what;
};

using Notices = std::vector<Notice>;

}  // namespace cairn
