#pragma once

#include "engine/base/progress.hpp"
#include "engine/link/inbox.hpp"

namespace cairn {

/// Watches arrivals by the wall clock. The localiser judges silence by the stamps of the other sensors, so it cannot
/// notice when all of them stop, or have never begun. Safe to use from several threads.
class ArrivalWatch {
public:
    explicit ArrivalWatch(const Vehicle& vehicle);

    void note(const Message& message);
    /// Since the latest message of the wheels or an IMU, or since the start.
    double silence() const;
    Health health() const;

private:
    struct Topic {
        SensorTopic sensor;
        std::uint64_t received = 0;
        Clock::time_point last = Clock::now();
    };

    mutable std::mutex mutex_;
    std::vector<Topic> topics_;
};

/// Gathers /tf_static and one message of each sensor whose mount the vehicle's file leaves out.
/// Safe to use from several threads.
class MountFinder {
public:
    explicit MountFinder(const Vehicle& vehicle);

    void note(const Message& message);
    /// All has come, or has had its time.
    bool ready() const;
    /// A lidar or camera that never showed its frame is left out, rather than used with a wrong mount.
    Vehicle resolve(const Progress& progress) const;

private:
    const Vehicle vehicle_;
    mutable std::mutex mutex_;
    std::vector<std::string> awaited_;
    std::string optional_;
    std::vector<Message> evidence_;
    std::optional<Clock::time_point> firstSample_;
    std::optional<Clock::time_point> lastTransforms_;
};

}  // namespace cairn
