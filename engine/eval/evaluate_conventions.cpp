#include <fmt/format.h>

#include "engine/base/statistics.hpp"
#include "engine/eval/evaluate.hpp"
#include "engine/io/time_scales.hpp"

namespace cairn {
namespace {

constexpr std::size_t kSamples = 200;
constexpr double kLeastGain = 5.0;  // so great a fall of the error is no luck

/// The median distance between the two, were the truth's clock ahead by `lead`. Infinite if they then share little.
double misfit(const Track& estimate, const Track& truth, Time lead, bool swapped) {
    const auto spanOf = [](const Track& track) {
        return toSeconds(track.points.back().time) - toSeconds(track.points.front().time);
    };
    const bool byEstimate = spanOf(estimate) <= spanOf(truth);
    const Track& shorter = byEstimate ? estimate : truth;
    std::vector<double> distances;
    for (std::size_t i = 0; i < kSamples; ++i) {
        const TrackPoint& point = shorter.points[i * shorter.points.size() / kSamples];
        const auto other = byEstimate ? truth.at(point.time + lead) : estimate.at(point.time - lead);
        if (!other) continue;
        const Vec2 place = other->position.head<2>();
        distances.push_back((point.position.head<2>() - (swapped ? Vec2(place.y(), place.x()) : place)).norm());
    }
    const bool enough = lead == 0 ? !distances.empty() : 3 * distances.size() > kSamples;
    return enough ? median(distances) : std::numeric_limits<double>::infinity();
}

}  // namespace

void reconcileConventions(TrackPair& tracks, const std::string& truthName, const Progress& progress) {
    const Track& estimate = tracks.estimate;
    Track& truth = tracks.truth;
    if (!estimate.timed || !truth.timed) return;
    // Tracks that hardly move fit at any time, and say nothing.
    double least = std::min(misfit(estimate, truth, 0, false) / kLeastGain, 0.05 * truth.length());
    if (!truth.geographic && misfit(estimate, truth, 0, true) < least) {
        for (TrackPoint& point : truth.points) {
            std::swap(point.position.x(), point.position.y());
            point.orientation.reset();
            point.covariance.reset();
        }
        return progress.note(truthName + ": fits the estimate only with x as north and y as east, so it is read so");
    }
    const KnownOffset* best = nullptr;
    for (const KnownOffset& known : knownOffsets()) {
        const double distance = misfit(estimate, truth, known.offset, false);
        if (!(distance < least)) continue;
        least = distance;
        best = &known;
    }
    if (best == nullptr) return;
    for (TrackPoint& point : truth.points) point.time -= best->offset;
    progress.note(fmt::format("{}: fits the estimate only if its clock is {:.0f} s {}, as on {}, so it is read so",
                              truthName, std::abs(toSeconds(best->offset)), best->offset > 0 ? "ahead" : "behind",
                              best->name));
}

}  // namespace cairn
