#pragma once

#include "engine/link/monitor/monitor_client.hpp"

namespace cairn::ui {

/// All that has been heard of one run of a vehicle. Its lists are in order of time, and thinned when they grow long.
struct LiveDrive {
    struct Sample {
        Time time = 0;
        Vec2 place;
        Status status = Status::Lost;
        double bound = 0.0;
    };

    std::optional<Estimate> latest;
    std::vector<Sample> track;
    std::vector<ReferencePose> reference;
    std::vector<Estimate> recent;
    ParticleCloud particles;
    std::vector<Fix> fixes;
    std::vector<Event> events;
    Health health;
    std::optional<Time> spoofedAt;  // cleared when GNSS is trusted again

    /// True if the track and the reference have only grown at their ends.
    bool absorb(const MonitorUpdate& update);
    /// The newest, unless it has fallen behind the estimate.
    const ReferencePose* currentReference() const;
};

}  // namespace cairn::ui
