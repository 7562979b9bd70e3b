#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/cues/cue.hpp"
#include "engine/cues/cue_health.hpp"
#include "engine/cues/vote.hpp"
#include "engine/motion/motion_model.hpp"
#include "engine/sensors/notice.hpp"

namespace cairn {

struct CueReading : Reading {
    std::size_t cue = 0;
    const CueTraits* traits = nullptr;  // the bank's
    bool steers = true;                 // else it counts for or against a hypothesis, but moves no particle
    float share = 1.0F;                 // of its sense's evidence
    float metres = 1.0F;                // since its last reading, over the stride of its map
};

using Readings = std::vector<CueReading>;

/// The registered cues, as far as site, vehicle and operator allow them.
class CueBank {
public:
    /// Throws a UsageError for a name that is no cue's.
    CueBank(const std::optional<Site>& site, const Vehicle& vehicle,
            const std::optional<std::vector<std::string>>& wanted, const CueConfig& config);

    /// Throws an Error when there is no such cue, or it cannot work here.
    void requireSwitchable(const std::string& name, bool on) const;
    void switchCue(const std::string& name, bool on);

    Readings read(const Observation& observation, const NavigationState& belief);
    /// Lets the cues learn from their last readings, at a place that is confirmed.
    void learn(const Readings& readings, const NavigationState& belief);
    void forget();

    std::size_t size() const { return slots_.size(); }
    const std::string& nameOf(std::size_t cue) const { return slots_[cue].name; }
    bool anyActive() const;
    /// That of the finest map in use.
    double resolution() const;
    int stride() const { return strideOf(resolution()); }
    /// That which any of the cues asks for, whether it is switched on or not.
    LayerShift layerShift() const;
    /// The cues that site and vehicle do not allow.
    Notices leftOut(Time time) const;
    /// Without the trust, which the filter knows.
    std::vector<CueHealth> health() const;

private:
    struct Slot {
        std::string name;
        CueOffer offer;
        bool on = true;
        CueTraits traits = {};
        std::optional<double> readAfter = {};
        Vote vote = {};

        bool active() const { return on && offer.cue; }
    };

    std::size_t indexOf(const std::string& name) const;

    std::vector<Slot> slots_;
};

/// Where the state puts the vehicle on this cue's layer, which may be displaced.
PoseGaussian poseFor(const CueTraits& cue, const NavigationState& state);

}  // namespace cairn
