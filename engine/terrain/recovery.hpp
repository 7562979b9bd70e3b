#pragma once

#include <optional>
#include <vector>

#include "engine/terrain/hypothesis.hpp"
#include "engine/terrain/site_search.hpp"
#include "engine/terrain/terrain_config.hpp"

namespace cairn {

/// Finds the vehicle on the site. The search only proposes: each proposal becomes a rival hypothesis, and wins by
/// predicting readings that the search never saw, while the others fail to.
class Recovery {
public:
    Recovery(std::size_t cues, const TerrainConfig& config, std::uint64_t seed)
        : cues_(cues),
          mostRivals_(static_cast<std::size_t>(config.rivals)),
          rivalParticles_(static_cast<std::size_t>(config.rivalParticles)),
          search_(seed),
          random_(seed + 1) {}

    /// Call it with every observation's readings, whether searching or not.
    void remember(const Readings& readings, const Odometer& odometer, int stride) {
        search_.remember(readings, odometer, stride);
    }
    void forget() { search_.forget(); }

    void step(const Readings& readings, const MotionModel& model, const Bounds& area, const Vec2& focus,
              double resolution);
    void stop();

    /// The leader, once the whole area has been swept and no other rival holds up.
    const Hypothesis* winner() const;
    const Hypothesis* leader() const;
    const std::vector<Hypothesis>& rivals() const { return rivals_; }

private:
    void sweep(const MotionModel& model, const Bounds& area, const Vec2& focus, double resolution);
    void admitCandidates(const MotionModel& model, double resolution);
    void dropFailedRivals();
    bool samePlace(const Pose2& first, const Pose2& second) const;

    std::size_t cues_;
    std::size_t mostRivals_;
    std::size_t rivalParticles_;
    SiteSearch search_;
    Random random_;
    std::vector<SiteSearch::Candidate> candidates_;
    std::vector<Hypothesis> rivals_;
    int stride_ = 1;
    int sweeps_ = 0;
    double nextSweep_ = 0.0;  // metres of travel
    double admittedAfter_ = 0.0;
};

}  // namespace cairn
