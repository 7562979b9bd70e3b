#pragma once

#include <vector>

#include "engine/cues/cue_bank.hpp"
#include "engine/terrain/hypothesis.hpp"

namespace cairn {

/// Watches how the cues fit, and whether they agree.
class CueReview {
public:
    explicit CueReview(const CueBank& cues);

    /// Refuses the fixes that lie far from a confirmed belief: their readings move no particle. A cue that keeps
    /// pointing to one other place is a disagreement, and dispute() covers the difference.
    Notices gate(Readings& readings, const NavigationState& belief, bool confirmed, Time time);
    /// Follows how far the hypothesis, having weighed these readings, trusts each map.
    Notices review(const Hypothesis& hypothesis, const Readings& readings, bool confirmed, Time time);

    /// To add to the horizontal covariance.
    Mat2 dispute() const;
    double trustIn(std::size_t cue) const { return cues_[cue].trust; }
    /// Whether the maps fail to fit, as opposed to having nothing to say.
    bool mapsMisfit() const;
    /// The error that the maps leave however many readings agree.
    double mapSigma(const LayerShift& shift, const IntegrityConfig& config) const;

private:
    struct Record {
        std::string name;
        double trust = 0.0;
        double misfit = 0.0;  // a running share of the readings in which it was not trusted
        bool read = false;
        bool onGround = false;
        bool shifted = false;
        bool fits = true;
        std::optional<double> explained;  // a running mean of its fixes' scores
        double mapSigma = 0.0;            // that this implies
        Vec2 offset = Vec2::Zero();       // of its last outlying fix
        int outliers = 0;                 // in a row, at that offset
        Mat2 dispute = Mat2::Zero();
    };

    std::vector<Record> cues_;
};

}  // namespace cairn
