#pragma once

#include <chrono>
#include <mutex>
#include <optional>

#include "engine/geo/crs.hpp"
#include "engine/io/ros/measurement_decoder.hpp"
#include "engine/motion/dead_reckoner.hpp"
#include "engine/run/results.hpp"
#include "engine/sensors/measurement_queue.hpp"

namespace cairn {

using Clock = std::chrono::steady_clock;

inline double secondsSince(Clock::time_point moment) {
    return std::chrono::duration<double>(Clock::now() - moment).count();
}

/// Where the vehicle is now, as its outputs report it.
struct LiveEstimate {
    Time time = 0;
    LocalEstimate local;
    Pose3 T_map_local = Pose3::Identity();
    Mat3 covariance = Mat3::Identity();  // east, north, yaw
    double heightVariance = 0.0;
    Status status = Status::Lost;
    std::optional<double> geoidSeparation;  // the ellipsoidal height of the site's zero

    Pose3 T_map_body() const { return T_map_local * local.T_local_body; }
};

LiveEstimate liveEstimateOf(const Estimate& estimate);

/// Carries the localiser's latest estimate forward by a dead reckoning of its own, so that no pose waits for matching.
/// Safe to use from several threads.
class LivePose {
public:
    /// With no `geoidSeparation` it is learned from GNSS, and `nominalSeparation` serves until then.
    LivePose(const Vehicle& vehicle, std::optional<double> geoidSeparation,
             std::optional<double> nominalSeparation = {});

    /// Takes messages of any topic, and returns a pose at up to 100 Hz of the sensors' clock.
    std::optional<LiveEstimate> add(const RawMessage& message);
    void anchor(const Estimate& estimate);

    /// Lost once the wheels and IMUs have been silent for a second.
    LiveEstimate latest() const;
    /// Whether the localiser's latest word was of a place, however silent the sensors have been since.
    bool isPlaced() const;
    /// The sensors' clock; empty before their first sample.
    std::optional<Time> now() const;

private:
    LiveEstimate compose() const;
    void learnSeparation(const GnssFix& fix);

    mutable std::mutex mutex_;
    std::vector<std::string> topics_;
    MeasurementDecoder decoder_;
    MeasurementQueue stampJudge_{900 * kMillisecond};  // nothing waits for it, but it knows a stray stamp
    DeadReckoner reckoner_;
    Vec3 antenna_;
    Throttle hundredHertz_{10 * kMillisecond};
    Clock::time_point lastSample_;
    std::optional<Estimate> anchor_;
    Pose3 T_map_local_ = Pose3::Identity();
    Vec3 anchorPlace_ = Vec3::Zero();  // in the local frame
    std::optional<double> separation_;
    bool separationGiven_;
    int separationSamples_ = 0;
};

}  // namespace cairn
