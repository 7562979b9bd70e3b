#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "engine/cues/cue_config.hpp"
#include "engine/cues/fix.hpp"
#include "engine/motion/layer_shift.hpp"
#include "engine/observe/observation.hpp"
#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"

namespace cairn {

/// Poses that lie within a few hundred metres of each other, as a structure of arrays.
struct PoseBatch {
    Vec2 origin = Vec2::Zero();
    Bounds bounds;             // of the poses, in the site's CRS
    std::span<const float> x;  // from `origin`
    std::span<const float> y;
    std::span<const float> cosYaw;
    std::span<const float> sinYaw;

    std::size_t size() const { return x.size(); }
    Pose2 pose(std::size_t i) const { return {origin.x() + x[i], origin.y() + y[i], std::atan2(sinYaw[i], cosYaw[i])}; }
};

/// One observation bound to a map. It stays valid for as long as its cue, and may be called from several threads.
class Likelihood {
public:
    virtual ~Likelihood() = default;

    /// For each pose, the log of: how likely the observation is there, over how likely it is with no map at all.
    /// So it is 0 where the map has no data, positive where the map helps to explain the observation, and negative
    /// at most wrong places. It counts only what is new since the cue's last reading.
    virtual void score(const PoseBatch& poses, std::span<float> logRatio) const = 0;

    /// The same for the search of a whole site: valid far from the belief, cheap, and tolerant of a metre or two.
    virtual void screen(const PoseBatch& poses, std::span<float> logRatio) const { score(poses, logRatio); }
};

/// Where the vehicle is thought to be, against the cue's own layer.
struct Belief {
    Pose2 T_map_body;
    Mat3 covariance = Mat3::Identity();  // east, north, yaw
};

struct Reading {
    std::shared_ptr<const Likelihood> likelihood;  // null when the cue has nothing new to say
    std::optional<CueFix> fix;
};

/// What a cue measures. Cues that share a sense share their evidence, so the filter counts them once.
enum class Sense { Attitude, Colour, Shape };

/// All that the filters know of a cue.
struct CueTraits {
    Sense sense = Sense::Attitude;
    std::string layer;        // the layer whose misplacement moves its matches; empty when it was learned from GNSS
    double resolution = 1.0;  // metres: the size of the finest feature that its map holds
    /// Set where that layer may lie apart from the elevation: the filters then estimate by how much.
    std::optional<LayerShift> shift = {};

    float pull = 1.0F;           // the part of its evidence that also moves the particles
    double searchKeeps = 0.25;   // the share of a search's places that one reading leaves in the running
    double searchMetres = 60.0;  // how far back its readings serve a search

    // What it costs a hypothesis to hold that the map is out of date. These suit the ground, which rarely changes.
    float misfitCost = 0.2F;       // nats that a particle pays for each metre
    double misfitShare = 0.22;     // the share of the misfit that still counts against the hypothesis
    double staleMapPenalty = 0.0;  // nats that count against it in each metre, however large the misfit

    // Where it gives fixes: the map's error when their score shows as much to be unexplained as explained,
    double sigmaOfUnexplained = 0.0;
    double scoreMetres = 40.0;  // and the travel over which that score is averaged.
};

/// The metres of travel in which a map of this resolution has something new to say. Distances that suit a fine map
/// are multiplied by it.
inline int strideOf(double resolution) {
    return std::max(1, static_cast<int>(resolution / 2.5));
}

class Cue {
public:
    virtual ~Cue() = default;
    virtual CueTraits traits() const = 0;
    virtual Reading observe(const Observation& observation, const Belief& belief) = 0;
    /// The place of the last reading has been confirmed. Only now may the cue learn from its residuals.
    virtual void learn(const Pose2& /*T_map_body*/) {}
    /// The pose has been set anew, so what was learned at the old one may be false.
    virtual void forget() {}
};

/// A cue, or the reason why this site and vehicle do not allow it.
struct CueOffer {
    std::unique_ptr<Cue> cue;
    std::string whyNot;
};

using CueFactory = CueOffer (*)(const Site&, const Vehicle&, const CueConfig&);

}  // namespace cairn
