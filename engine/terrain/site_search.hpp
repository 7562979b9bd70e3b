#pragma once

#include <deque>
#include <vector>

#include "engine/base/random.hpp"
#include "engine/cues/cue_bank.hpp"

namespace cairn {

/// A coarse-to-fine search for the places that explain the last stretch of readings. It goes tile by tile, so that
/// its time for each metre driven and its memory do not depend on the size of the site.
class SiteSearch {
public:
    struct Candidate {
        Pose2 T_map_local;
        double score = 0.0;
    };

    explicit SiteSearch(std::uint64_t seed) : random_(seed) {}

    void remember(const Readings& readings, const Odometer& odometer, int stride);
    void forget() { history_.clear(); }
    /// Whether enough has been felt or seen to search by.
    bool ready() const;

    /// Plans a sweep over `area`, nearest to `focus` first.
    void begin(const Bounds& area, const Vec2& focus, double resolution);
    bool sweeping() const { return !tiles_.empty(); }
    void stop() { tiles_.clear(); }
    /// Searches the next few tiles, and returns the best separate places in each.
    std::vector<Candidate> step(const Odometer& odometer);

private:
    struct Memory {
        CueReading reading;
        Pose2 T_local_body;
        double travelled;
    };

    std::vector<Candidate> searchTile(const Bounds& tile, const Odometer& odometer, std::uint64_t seed) const;

    std::deque<Memory> history_;  // newest first
    std::vector<Bounds> tiles_;   // the next is last
    double stride_ = 1.0;
    double spacing_ = 2.0;
    Random random_;
};

}  // namespace cairn
