#pragma once

#include "engine/cues/cue.hpp"

namespace cairn {

/// A cue's claim on the one vote that the cues of a sense share. It follows how much the cue's map has explained of
/// late, so that a cue with little to say takes little from one with much.
class Vote {
public:
    void count(const Likelihood& likelihood, const Pose2& believed, double metres);
    double weight() const;

private:
    double explained_ = 0.0;  // a running mean, in nats for each metre
};

}  // namespace cairn
