#pragma once

#include <algorithm>
#include <optional>

#include "engine/link/monitor/protocol.hpp"

namespace cairn {

/// How old the newest estimate is, by the receiver's own clock, in seconds. Heartbeats share the estimates' queues, so
/// one that takes longer than the quickest so far shows how long the estimates around it waited.
class LinkAge {
public:
    void onEstimate(double now) { arrival_ = now; }

    void onHeartbeat(const protocol::Heartbeat& beat, double now) {
        const double transit = now - beat.uptime;
        quickest_ = std::min(transit, quickest_.value_or(transit) + kClockDrift * (now - lastBeat_));
        lastBeat_ = now;
        delay_ = transit - *quickest_ + beat.lag;
        idle_ = beat.estimateAge > kIdle ? beat.estimateAge : 0.0;
    }

    std::optional<double> at(double now) const {
        if (!arrival_) return std::nullopt;
        // What comes after an outage, but before the next heartbeat, is as overdue as that heartbeat.
        const double overdue = quickest_ ? now - lastBeat_ - kBeatPeriod : 0.0;
        return delay_ + std::max({now - *arrival_, overdue, idle_ > 0.0 ? idle_ + now - lastBeat_ : 0.0});
    }

private:
    static constexpr double kClockDrift = 2e-4;
    static constexpr double kBeatPeriod = 0.5;
    static constexpr double kIdle = 0.5;  // beyond this the vehicle has stopped making estimates

    std::optional<double> arrival_;
    std::optional<double> quickest_;
    double lastBeat_ = 0.0;
    double delay_ = 0.0;
    double idle_ = 0.0;
};

}  // namespace cairn
