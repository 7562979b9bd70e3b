#pragma once

#include <vector>

#include "engine/cues/cue_bank.hpp"
#include "engine/terrain/hypothesis.hpp"

namespace cairn {

/// Watches how the cues fit and whether they agree, and tells the operator.
class CueReview {
public:
    explicit CueReview(const CueBank& cues);

    /// Refuses the fixes that lie far from a confirmed belief. A cue that keeps pointing to one other place is a
    /// disagreement: the filter goes on following the weight of the evidence, and dispute() covers the difference.
    void checkFixes(std::vector<CueReading>& readings, const NavigationState& belief, bool confirmed,
                    std::vector<Event>& events);
    void checkTrust(const Hypothesis& hypothesis, const std::vector<CueReading>& readings, bool confirmed, Time time,
                    std::vector<Event>& events);

    /// To add to the horizontal covariance.
    Mat2 dispute() const;
    double trustIn(std::size_t cue) const { return cues_[cue].trust; }
    /// Whether the maps fail to fit, as opposed to having nothing to say.
    bool contradicted() const;
    /// The error that the maps leave however many readings agree, if the imagery may lie `imageSigma` off.
    double mapSigma(double imageSigma) const;

private:
    struct Record {
        std::string name;
        double trust = 0.0;
        double misfit = 0.0;  // a running share of the readings in which it was not trusted
        bool read = false;
        bool onGround = false;
        bool onImage = false;
        bool fits = true;
        Vec2 offset = Vec2::Zero();  // of its last outlying fix
        int outliers = 0;            // in a row, at that offset
        Mat2 dispute = Mat2::Zero();
    };

    std::vector<Record> cues_;
    std::optional<double> reliefExplained_;  // a running share, of what the lidar saw
    std::optional<double> imageExplained_;   // a running correlation
};

/// The Gaussian measurement of the pose that would turn `before` into `after`: its mean, and its information.
std::pair<Pose2, Mat3> equivalentMeasurement(const PoseGaussian& before, const PoseGaussian& after);

}  // namespace cairn
