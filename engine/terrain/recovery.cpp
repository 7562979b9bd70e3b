#include "engine/terrain/recovery.hpp"

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr double kTrialMetres = 25.0;
constexpr double kMostFromSearch = 8.0;
constexpr double kHoldsUp = 2.0;  // recent evidence

}  // namespace

void Recovery::step(const Readings& readings, const MotionModel& model, const Bounds& area, const Vec2& focus,
                    double resolution) {
    stride_ = strideOf(resolution);
    for (Hypothesis& rival : rivals_) {
        rival.advance(model, stride_);
        rival.weigh(readings);
        rival.resample(rivalParticles_, false);
    }
    dropFailedRivals();
    sweep(model, area, focus, resolution);
}

bool Recovery::samePlace(const Pose2& first, const Pose2& second) const {
    return (first.position() - second.position()).norm() < 8.0 * stride_ &&
           std::abs(wrapAngle(first.yaw - second.yaw)) < radians(20.0);
}

void Recovery::stop() {
    search_.stop();
    candidates_.clear();
    rivals_.clear();
    sweeps_ = 0;
    nextSweep_ = 0.0;
}

void Recovery::sweep(const MotionModel& model, const Bounds& area, const Vec2& focus, double resolution) {
    const double travelled = model.odometer().travelled;
    if (!search_.ready()) return;
    if (!search_.sweeping()) {
        const Hypothesis* best = leader();
        if (travelled < nextSweep_ || (best != nullptr && best->recentEvidence() > 2.0 * kHoldsUp)) return;
        search_.begin(area, focus, resolution);
        admittedAfter_ = travelled;
    }
    const std::vector<SiteSearch::Candidate> found = search_.step(model.odometer());
    candidates_.insert(candidates_.end(), found.begin(), found.end());
    if (!search_.sweeping() || travelled > admittedAfter_ + stride_ * kTrialMetres) admitCandidates(model, resolution);
    // Where the maps do not fit at all, searching ever less often saves the processor.
    if (!search_.sweeping()) nextSweep_ = travelled + stride_ * kTrialMetres * std::clamp(0.2 * ++sweeps_, 0.6, 8.0);
}

void Recovery::admitCandidates(const MotionModel& model, double resolution) {
    admittedAfter_ = model.odometer().travelled;
    std::ranges::stable_sort(candidates_, std::greater(), &SiteSearch::Candidate::score);
    const double sigma = std::max(1.2, 0.6 * resolution);
    for (const SiteSearch::Candidate& candidate : candidates_) {
        if (rivals_.size() >= mostRivals_ || candidate.score < 0.5 * candidates_.front().score) break;
        const Pose2 pose = candidate.T_map_local * model.odometer().T_local_body;
        if (std::ranges::any_of(rivals_, [&](const Hypothesis& rival) { return samePlace(rival.pose().pose, pose); }))
            continue;
        const Mat3 covariance = Vec3(square(sigma), square(sigma), square(radians(3.0))).asDiagonal();
        rivals_.emplace_back(model.prior({pose, covariance}), model.odometer(), rivalParticles_, cues_, random_.bits());
        // To fit far better than anywhere else on the site is evidence too, though never enough by itself.
        if (&candidate == &candidates_.front() && !search_.sweeping()) {
            const auto other = std::ranges::find_if(candidates_, [&](const SiteSearch::Candidate& each) {
                return !samePlace(each.T_map_local * model.odometer().T_local_body, pose);
            });
            const double lead = candidate.score - (other == candidates_.end() ? 0.0 : other->score);
            rivals_.back().setEvidence(std::min(lead / 2.0, kMostFromSearch));
        }
    }
    candidates_.clear();
}

void Recovery::dropFailedRivals() {
    std::vector<Hypothesis> kept;
    for (Hypothesis& rival : rivals_) {
        const bool failed =
            rival.evidence() < 4.0 && rival.recentEvidence() < (rival.age() > kTrialMetres - 3.0 ? 1.0 : -3.0);
        const bool repeated = std::ranges::any_of(
            kept, [&](const Hypothesis& older) { return samePlace(older.pose().pose, rival.pose().pose); });
        if (!failed && !repeated) kept.push_back(std::move(rival));
    }
    rivals_ = std::move(kept);
}

const Hypothesis* Recovery::leader() const {
    return rivals_.empty() ? nullptr : &*std::ranges::max_element(rivals_, {}, &Hypothesis::evidence);
}

const Hypothesis* Recovery::winner() const {
    const Hypothesis* best = leader();
    if (best == nullptr || sweeps_ == 0 || best->recentEvidence() < 2.0 * kHoldsUp) return nullptr;
    const auto contests = [&](const Hypothesis& rival) {
        return &rival != best && (rival.age() < 10.0 || rival.recentEvidence() > kHoldsUp);
    };
    return std::ranges::any_of(rivals_, contests) ? nullptr : best;
}

}  // namespace cairn
