#include "engine/terrain/cue_review.hpp"

#include <utility>

#include "engine/integrity/error_budget.hpp"

namespace cairn {
namespace {

constexpr int kOutliersInADispute = 4;

// Sigmas, in metres.
constexpr double kWorstWarp = 3.5;
constexpr double kWorstWarpWithTwoLayers = 1.1;  // a second layer that fits carries the pose across poor stretches

}  // namespace

CueReview::CueReview(const CueBank& cues) {
    for (std::size_t cue = 0; cue < cues.size(); ++cue) cues_.emplace_back().name = cues.nameOf(cue);
}

Notices CueReview::gate(Readings& readings, const NavigationState& belief, bool confirmed, Time time) {
    Notices notices;
    for (Record& cue : cues_) cue.dispute *= 0.95;
    for (CueReading& reading : readings) {
        if (!reading.fix || !reading.fix->accepted() || !confirmed) continue;
        CueFix& fix = *reading.fix;
        Record& cue = cues_[reading.cue];
        const PoseGaussian expected = poseFor(*reading.traits, belief);
        const Vec2 offset = fix.T_map_body.position() - expected.pose.position();
        if (expected.widened(0.5).separation({fix.T_map_body, fix.covariance}) < kSamePlace) {
            cue.outliers = 0;
            continue;
        }
        reading.steers = false;
        fix.refusal = Refusal::Outlier;
        fix.outlierMetres = offset.norm();
        cue.outliers =
            (offset - std::exchange(cue.offset, offset)).norm() < 0.3 * offset.norm() + 0.5 ? cue.outliers + 1 : 1;
        if (cue.outliers >= kOutliersInADispute) cue.dispute = spanning(offset);
        if (cue.outliers == kOutliersInADispute)
            notices.push_back({time, notice::CueDisagrees{cue.name, offset.norm()}});
    }
    return notices;
}

Notices CueReview::review(const Hypothesis& hypothesis, const Readings& readings, bool confirmed, Time time) {
    Notices notices;
    for (const CueReading& reading : readings) {
        if (!reading.likelihood) continue;
        const CueTraits& traits = *reading.traits;
        Record& cue = cues_[reading.cue];
        cue.read = true;
        cue.onGround = traits.layer == kGroundLayer;
        cue.shifted = traits.shift.has_value();
        if (reading.fix) {
            const double score = reading.fix->score;
            cue.explained =
                std::lerp(cue.explained.value_or(score), score, std::min(1.0, reading.metres / traits.scoreMetres));
            cue.mapSigma = traits.sigmaOfUnexplained * ((1.0 - *cue.explained) / std::max(*cue.explained, 1e-3));
        }
        cue.trust = hypothesis.trustIn(reading.cue);
        cue.misfit += std::min(1.0, reading.metres / 20.0) * ((cue.trust < 0.25 ? 1.0 : 0.0) - cue.misfit);
        if (!confirmed || (cue.fits ? cue.misfit < 0.8 : cue.misfit > 0.2)) continue;
        cue.fits = !cue.fits;
        notices.push_back({time, notice::CueFit{cue.name, cue.fits}});
    }
    return notices;
}

Mat2 CueReview::dispute() const {
    Mat2 sum = Mat2::Zero();
    for (const Record& cue : cues_) sum += cue.dispute;
    return sum;
}

bool CueReview::mapsMisfit() const {
    const auto read = std::ranges::count_if(cues_, &Record::read);
    const auto misfitting = std::ranges::count_if(cues_, [](const Record& cue) { return cue.misfit > 0.7; });
    return misfitting > 0 && 2 * misfitting >= read;
}

double CueReview::mapSigma(const LayerShift& shift, const IntegrityConfig& config) const {
    const auto fitsOn = [&](bool Record::*layer) {
        return std::ranges::any_of(cues_, [&](const Record& cue) { return cue.*layer && cue.misfit < 0.5; });
    };
    // What a map fails to explain is its own error, and that displaces every match here in the same way.
    const auto errorOf = [&](bool Record::*layer) {
        double worst = 0.0;
        for (const Record& cue : cues_) worst = std::max(worst, cue.*layer ? cue.mapSigma : 0.0);
        return std::min(worst, kWorstWarp);
    };
    const double least =
        fitsOn(&Record::onGround) ? config.elevationSigma : std::max(errorOf(&Record::shifted), config.otherMapSigma);
    const double worst = fitsOn(&Record::shifted) ? std::min(shift.sigma, kWorstWarpWithTwoLayers) : kWorstWarp;
    return std::max(least, std::min(errorOf(&Record::onGround), worst));
}

}  // namespace cairn
