#include "engine/terrain/hypothesis.hpp"

#include <utility>

namespace cairn {
namespace {

constexpr double kMostEvidence = 60.0;
constexpr double kMostRecentEvidence = 10.0;
constexpr double kMostPerReading = 5.0;  // no single look confirms a place
constexpr double kRecentMetres = 30.0;
constexpr double kLargestMisfitPenalty = 0.6;  // in each metre
constexpr float kFaintestScore = 0.02F;        // a log ratio nearer to 0 than this is a map's silence
constexpr std::size_t kDecoys = 48;

/// Without this, on smooth ground, where a map predicts the next reading little better than the last one does, a
/// particle could disown its map for nothing.
float misfitCostOf(const CueReading& reading) {
    return reading.traits->misfitCost * std::min(reading.metres, 10.0F);
}

}  // namespace

Hypothesis::Hypothesis(const NavigationState& start, const Odometer& odometer, std::size_t particles, std::size_t cues,
                       std::uint64_t seed)
    : filter_(start, odometer, particles, cues, seed),
      state_(start),
      cues_(cues),
      random_(seed + 1),
      travelled_(odometer.travelled) {}

void Hypothesis::advance(const MotionModel& model, int stride) {
    filter_.advance(model);
    state_ = filter_.moments();
    stride_ = stride;
    const double strides = (model.odometer().travelled - travelled_) / stride_;
    travelled_ = model.odometer().travelled;
    age_ += strides;
    recentEvidence_ *= std::exp(-strides / kRecentMetres);
}

void Hypothesis::weigh(const Readings& readings) {
    const auto scoreOn = [&](bool shifted) {
        std::optional<PoseSet> poses;
        std::vector<CueScores> scores;
        for (const CueReading& reading : readings) {
            if (!reading.likelihood || reading.traits->shift.has_value() != shifted) continue;
            if (!poses) poses = filter_.poses(shifted);
            scores.push_back({reading.cue, reading.share, reading.steers ? reading.traits->pull : 0.0F, reading.metres,
                              misfitCostOf(reading), scoreInParallel(*reading.likelihood, *poses)});
        }
        return scores;
    };
    std::vector<CueScores> scores = scoreOn(false);
    double predicted = filter_.weigh(scores);
    std::vector<CueScores> onShifted = scoreOn(true);
    predicted += filter_.weighOnShifted(onShifted);
    std::ranges::move(onShifted, std::back_inserter(scores));
    if (scores.empty()) return;

    const double gained = std::min(predicted - decoyEvidence(readings, scores), kMostPerReading) -
                          misfitPenalty(readings, scores, age_ - std::exchange(weighedAt_, age_));
    evidence_ = std::clamp(evidence_ + gained, 0.0, kMostEvidence);
    recentEvidence_ = std::clamp(recentEvidence_ + gained, -kMostPerReading, kMostRecentEvidence);
    state_ = filter_.moments();
}

/// A map that has stopped fitting no longer steers the particles, but it still counts against them: one changed map
/// is common, whereas a wrong place fails them all but for one that fits by chance.
double Hypothesis::misfitPenalty(const Readings& readings, const std::vector<CueScores>& scores, double metres) {
    double stale = 0.0;
    for (const CueScores& cue : scores) {
        const double perMetre = filter_.expected(cue.logRatio) / cue.metres;
        if (cue.misfitCost > 0.0F)
            refutation_ = std::max(0.0, refutation_ - cue.share * std::max(perMetre * cue.metres, -kMostPerReading));
        cues_[cue.cue].misfit += std::min(1.0, cue.metres / 10.0) * (-perMetre - cues_[cue.cue].misfit);
    }
    for (const CueReading& reading : readings) {
        CueRecord& cue = cues_[reading.cue];
        cue.trust = filter_.trustIn(reading.cue);
        const double distrust = std::max(0.0, 1.0 - cue.trust / 0.3);
        cue.penalty = distrust * std::clamp(reading.traits->misfitShare * cue.misfit, 0.0, kLargestMisfitPenalty);
        stale += distrust * reading.share * reading.metres * reading.traits->staleMapPenalty;
    }
    // The cues that rest on the ground misfit together, so only the worst of them counts.
    const double worst = std::ranges::max(cues_, {}, &CueRecord::penalty).penalty;
    for (CueRecord& cue : cues_) cue.penalty *= 0.95;  // until its next reading, if there is one
    return stale + worst * metres;
}

/// On ground where every place fits, a good fit says nothing about this one.
double Hypothesis::decoyEvidence(const Readings& readings, const std::vector<CueScores>& scores) {
    const Pose2 centre = pose().pose;
    PoseSet decoys;
    decoys.origin = centre.position();
    for (std::size_t i = 0; i < kDecoys; ++i) {
        const Vec2 place =
            Pose2{centre.x, centre.y, random_.uniform(-kPi, kPi)} * Vec2(stride_ * random_.uniform(15.0, 40.0), 0.0);
        decoys.add({place.x(), place.y(), centre.yaw});
    }
    double sum = 0.0;
    Eigen::Array<float, kDecoys, 1> logRatio;
    for (const CueReading& reading : readings) {
        if (!reading.likelihood) continue;
        reading.likelihood->screen(decoys.batch(), {logRatio.data(), kDecoys});
        const double level = std::log(logRatio.max(-30.0F).min(30.0F).exp().mean());
        double& smoothed = cues_[reading.cue].decoyLevel;
        smoothed += std::min(1.0, reading.metres / 10.0) * (std::max(level, -1.0 * reading.metres) - smoothed);
        // Where the map is blank, it is no merit of this place that others misfit.
        double discount = smoothed;
        if (smoothed <= 0.0) {
            std::vector<float> mapped = std::ranges::find(scores, reading.cue, &CueScores::cue)->logRatio;
            for (float& value : mapped) value = std::min(1.0F, std::abs(value) / kFaintestScore);
            discount = filter_.expected(mapped) * std::max<double>(smoothed, -misfitCostOf(reading));
        }
        sum += reading.share * discount;
    }
    return sum;
}

void Hypothesis::resample(std::size_t particles, bool enhancedMotion) {
    if (enhancedMotion) filter_.rescueWeakParticles();
    filter_.resampleIfNeeded(particles);
}

}  // namespace cairn
