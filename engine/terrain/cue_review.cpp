#include "engine/terrain/cue_review.hpp"

#include <utility>

#include <fmt/format.h>

#include <Eigen/Eigenvalues>

namespace cairn {
namespace {

constexpr double kFixGate = 13.8;  // 99.9 % of two degrees of freedom
constexpr int kOutliersInADispute = 4;

// Sigmas, in metres.
constexpr double kElevationFloor = 0.3;
constexpr double kOtherFloor = 0.8;          // shadows move, and a map learned on a drive has the errors of its GNSS
constexpr double kWarpOfUnexplained = 0.65;  // when as much of the relief is unexplained as is explained
constexpr double kShiftOfUnexplained = 1.2;  // the same for imagery: crowns lean and cast shadows another way
constexpr double kWorstWarp = 3.5;
constexpr double kWorstWarpWithImage = 1.1;  // imagery that fits carries the pose across the poor stretches

void followScore(std::optional<double>& mean, const CueReading& reading, double metres) {
    const double score = reading.fix->score;
    mean = std::lerp(mean.value_or(score), score, std::min(1.0, reading.metres / metres));
}

double unexplainedOverExplained(double explained) {
    return (1.0 - explained) / std::max(explained, 1e-3);
}

}  // namespace

CueReview::CueReview(const CueBank& cues) {
    for (const CueHealth& cue : cues.health()) cues_.emplace_back().name = cue.name;
}

void CueReview::checkFixes(std::vector<CueReading>& readings, const NavigationState& belief, bool confirmed,
                           std::vector<Event>& events) {
    for (Record& cue : cues_) cue.dispute *= 0.95;
    for (CueReading& reading : readings) {
        if (!reading.fix || !reading.fix->accepted || !confirmed) continue;
        Fix& fix = *reading.fix;
        Record& cue = cues_[reading.cue];
        const PoseGaussian expected = reading.onImage ? poseOnImage(belief) : poseOf(belief);
        const Vec2 offset = fix.T_map_body.position() - expected.pose.position();
        if (expected.widened(0.5).separation({fix.T_map_body, fix.covariance}) < kFixGate) {
            cue.outliers = 0;
            continue;
        }
        fix.accepted = false;
        fix.reason = fmt::format("it lies {:.1f} m from where the other evidence puts the vehicle", offset.norm());
        cue.outliers =
            (offset - std::exchange(cue.offset, offset)).norm() < 0.3 * offset.norm() + 0.5 ? cue.outliers + 1 : 1;
        if (cue.outliers >= kOutliersInADispute) cue.dispute = spanning(offset);
        if (cue.outliers == kOutliersInADispute)
            events.push_back({fix.time, Severity::Warning, "cue-disagreement",
                              fmt::format("the {} cue keeps matching {:.1f} m away; the ellipse now covers both places",
                                          cue.name, offset.norm())});
    }
}

void CueReview::checkTrust(const Hypothesis& hypothesis, const std::vector<CueReading>& readings, bool confirmed,
                           Time time, std::vector<Event>& events) {
    for (const CueReading& reading : readings) {
        if (!reading.likelihood) continue;
        Record& cue = cues_[reading.cue];
        cue.read = true;
        cue.onGround = reading.onGround;
        cue.onImage = reading.onImage;
        if (reading.fix && reading.sense == Sense::Shape) followScore(reliefExplained_, reading, 40.0);
        if (reading.fix && reading.sense == Sense::Colour) followScore(imageExplained_, reading, 20.0);
        cue.trust = hypothesis.filter().trustIn(reading.cue);
        cue.misfit += std::min(1.0, reading.metres / 20.0) * ((cue.trust < 0.25 ? 1.0 : 0.0) - cue.misfit);
        if (!confirmed || (cue.fits ? cue.misfit < 0.8 : cue.misfit > 0.2)) continue;
        cue.fits = !cue.fits;
        events.push_back({time, cue.fits ? Severity::Info : Severity::Warning, "cue",
                          fmt::format(fmt::runtime(cue.fits ? "the {} cue fits again"
                                                            : "the {} cue no longer fits its map, and counts for less"),
                                      cue.name)});
    }
}

Mat2 CueReview::dispute() const {
    Mat2 sum = Mat2::Zero();
    for (const Record& cue : cues_) sum += cue.dispute;
    return sum;
}

bool CueReview::contradicted() const {
    const auto read = std::ranges::count_if(cues_, &Record::read);
    const auto misfitting = std::ranges::count_if(cues_, [](const Record& cue) { return cue.misfit > 0.7; });
    return misfitting > 0 && 2 * misfitting >= read;
}

double CueReview::mapSigma(double imageSigma) const {
    const auto fitsOn = [&](bool Record::*layer) {
        return std::ranges::any_of(cues_, [&](const Record& cue) { return cue.*layer && cue.misfit < 0.5; });
    };
    const double shift = imageExplained_ ? kShiftOfUnexplained * unexplainedOverExplained(*imageExplained_) : 0.0;
    const double least = fitsOn(&Record::onGround) ? kElevationFloor : std::clamp(shift, kOtherFloor, kWorstWarp);
    if (!reliefExplained_) return least;
    // What an elevation model fails to explain is its own error, and that displaces every match here in the same way.
    const double unexplained = unexplainedOverExplained(*reliefExplained_);
    const double worst = fitsOn(&Record::onImage) ? std::min(imageSigma, kWorstWarpWithImage) : kWorstWarp;
    return std::max(least, std::min(kWarpOfUnexplained * unexplained, worst));
}

std::pair<Pose2, Mat3> equivalentMeasurement(const PoseGaussian& before, const PoseGaussian& after) {
    // Where the prior is a unit sphere, each axis of the posterior is a separate problem.
    Eigen::SelfAdjointEigenSolver<Mat3> solver(before.covariance + 1e-10 * Mat3::Identity());
    const Mat3 root = solver.operatorSqrt();
    const Mat3 whiten = solver.operatorInverseSqrt();
    solver.compute(whiten * after.covariance * whiten);
    const Mat3& axes = solver.eigenvectors();
    const Eigen::Array3d gained = (solver.eigenvalues().array().max(1e-3).inverse() - 1.0).max(0.02);

    const Vec3 moved(after.pose.x - before.pose.x, after.pose.y - before.pose.y,
                     wrapAngle(after.pose.yaw - before.pose.yaw));
    const Vec3 pull = (axes.transpose() * whiten * moved).array() * (1.0 + gained) / gained;
    const Vec3 offset = root * axes * pull;
    const Mat3 toAxes = axes.transpose() * whiten;
    return {{before.pose.x + offset.x(), before.pose.y + offset.y(), wrapAngle(before.pose.yaw + offset.z())},
            toAxes.transpose() * gained.matrix().asDiagonal() * toAxes};
}

}  // namespace cairn
