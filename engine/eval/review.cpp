#include "engine/eval/review.hpp"

#include <numeric>

namespace cairn {
namespace {

TrackPoint pointOf(const Estimate& estimate) {
    return {estimate.time, estimate.T_map_body.translation(), Eigen::Quaterniond(estimate.T_map_body.linear()),
            estimate.covariance.topLeftCorner<2, 2>(), std::string(nameOf(estimate.status))};
}

Track ownReferenceOf(const Run& run) {
    Track track;
    for (const ReferencePose& pose : run.reference()) {
        track.points.push_back({.time = pose.time, .position = pose.T_map_body.translation()});
    }
    return track;
}

EstimateError errorOf(const Estimate& estimate, const Track& reference) {
    const double bound = ellipse95(estimate.covariance.topLeftCorner<2, 2>()).major;
    const auto truth = reference.points.empty() ? std::nullopt : reference.at(estimate.time);
    if (!truth) return {.bound = bound};
    const ErrorSample sample = compare(pointOf(estimate), *truth, planar(estimate.T_map_body).yaw);
    return {bound, sample.error, sample.along, sample.cross};
}

std::vector<std::size_t> peaksOfUncertainty(const ReviewedRun& reviewed) {
    std::vector<std::size_t> order(reviewed.errors.size());
    std::iota(order.begin(), order.end(), 0);
    std::erase_if(order, [&](std::size_t index) { return std::isnan(reviewed.errors[index].bound); });
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t index) { return reviewed.errors[index].bound; });

    const auto& estimates = reviewed.run.estimates();
    const Time apart = std::max(10 * kSecond, (reviewed.end() - reviewed.start()) / 25);
    std::vector<std::size_t> peaks;
    for (const std::size_t index : order) {
        const auto near = [&](std::size_t peak) {
            return std::abs(estimates[peak].time - estimates[index].time) < apart;
        };
        if (peaks.size() < 10 && std::ranges::none_of(peaks, near)) peaks.push_back(index);
    }
    return peaks;
}

void score(ReviewedRun& reviewed, const Progress& progress) {
    if (reviewed.reference.points.empty()) return;
    try {
        reviewed.evaluation = evaluate(reviewed.track, reviewed.reference);
    } catch (const Error& error) {
        // A reference that was asked for must fit; a run's own may be too short to score, and the run still opens.
        if (!reviewed.referenceFile.empty()) throw;
        progress.note(error.what());
    }
}

}  // namespace

std::size_t ReviewedRun::indexAt(Time time) const {
    const auto& estimates = run.estimates();
    const auto after = std::ranges::upper_bound(estimates, time, {}, &Estimate::time);
    return static_cast<std::size_t>(std::max<std::ptrdiff_t>(after - estimates.begin() - 1, 0));
}

ReviewedRun reviewRun(const std::filesystem::path& run, const std::filesystem::path& reference,
                      const Progress& progress) {
    ReviewedRun reviewed{.run = Run::open(run, progress), .referenceFile = reference};
    const auto& estimates = reviewed.run.estimates();
    if (estimates.empty()) throw Error(run.string(), "the run holds no estimate", "localise the log again");
    if (const std::string& wkt = reviewed.run.summary().crsWkt; !wkt.empty()) reviewed.crs = Crs::fromUserInput(wkt);
    reviewed.reference =
        reference.empty() ? ownReferenceOf(reviewed.run) : readTrack(reference, reviewed.crs, "", progress);

    progress.step("Scoring", 0.0);
    reviewed.track.crs = reviewed.crs;
    for (const Estimate& estimate : estimates) {
        reviewed.track.points.push_back(pointOf(estimate));
        reviewed.errors.push_back(errorOf(estimate, reviewed.reference));
        reviewed.bounds.include(estimate.T_map_body.translation().head<2>());
    }
    score(reviewed, progress);
    if (reviewed.evaluation) {
        for (const ErrorSample& peak : reviewed.evaluation->worst)
            reviewed.worst.push_back(reviewed.indexAt(peak.time));
    } else {
        reviewed.worst = peaksOfUncertainty(reviewed);
    }
    return reviewed;
}

}  // namespace cairn
