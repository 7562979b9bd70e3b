#include "engine/fusion/hypothesis.hpp"

namespace cairn {
namespace {

constexpr double kMostEvidence = 60.0;
constexpr double kMostRecentEvidence = 10.0;
constexpr double kMostPerReading = 5.0;  // no single look confirms a place
constexpr double kRecentMetres = 30.0;
constexpr std::size_t kDecoys = 48;

}  // namespace

Hypothesis::Hypothesis(const NavigationState& start, const Odometer& odometer, std::size_t particles, std::size_t cues,
                       std::uint64_t seed)
    : filter_(start, odometer, particles, cues, seed),
      state_(start),
      random_(seed + 1),
      bornAfter_(odometer.travelled),
      travelled_(odometer.travelled) {}

void Hypothesis::advance(const MotionModel& model) {
    filter_.advance(model);
    state_ = filter_.moments();
    recentEvidence_ *=
        std::exp((std::exchange(travelled_, model.odometer().travelled) - model.odometer().travelled) / kRecentMetres);
}

void Hypothesis::weigh(const std::vector<CueReading>& readings, bool roughly) {
    std::array<std::optional<PoseSet>, 2> poses;
    std::vector<CueScores> scores;
    for (const CueReading& reading : readings) {
        if (!reading.likelihood) continue;
        std::optional<PoseSet>& where = poses[reading.onImage ? 1 : 0];
        if (!where) where = filter_.poses(reading.onImage);
        scores.push_back(
            {reading.cue, reading.share, reading.metres, scoreInParallel(*reading.likelihood, *where, roughly)});
    }
    if (scores.empty()) return;

    decoyLevel_ += 0.15 * (decoyEvidence(readings) - decoyLevel_);
    const double gained = std::min(filter_.weigh(scores) - std::max(0.0, decoyLevel_), kMostPerReading);
    evidence_ = std::clamp(evidence_ + gained, 0.0, kMostEvidence);
    recentEvidence_ = std::clamp(recentEvidence_ + gained, -kMostPerReading, kMostRecentEvidence);
    state_ = filter_.moments();
}

/// On ground where every place fits, a good fit says nothing about this one.
double Hypothesis::decoyEvidence(const std::vector<CueReading>& readings) {
    const Pose2 centre = pose().pose;
    PoseSet decoys;
    decoys.origin = centre.position();
    for (std::size_t i = 0; i < kDecoys; ++i) {
        const Vec2 place =
            Pose2{centre.x, centre.y, random_.uniform(-kPi, kPi)} * Vec2(random_.uniform(15.0, 40.0), 0.0);
        decoys.add({place.x(), place.y(), centre.yaw});
    }
    Eigen::Array<float, kDecoys, 1> sum = Eigen::Array<float, kDecoys, 1>::Zero();
    Eigen::Array<float, kDecoys, 1> logRatio;
    for (const CueReading& reading : readings) {
        if (!reading.likelihood) continue;
        reading.likelihood->screen(decoys.batch(), {logRatio.data(), kDecoys});
        sum += reading.share * logRatio;
    }
    return std::max(-0.5, std::log(static_cast<double>(sum.min(30.0F).exp().mean()) + 1e-9));
}

void Hypothesis::resample(std::size_t particles, bool enhancedMotion) {
    if (enhancedMotion) filter_.rescueWeakParticles();
    filter_.resampleIfNeeded(particles);
}

}  // namespace cairn
