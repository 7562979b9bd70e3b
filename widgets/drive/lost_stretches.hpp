#pragma once

#include <limits>
#include <vector>

#include "engine/localizer/estimate.hpp"
#include "widgets/plots/plot.hpp"

namespace cairn::ui {

/// For Series::offScale: when the vehicle was lost, in seconds from `start`. Its error then is as large as the site,
/// and says nothing of the rest of the drive. Each sample has a time and a status.
template <typename Sample>
std::vector<PlotRange> lostStretches(const std::vector<Sample>& samples, Time start) {
    constexpr double kEndless = std::numeric_limits<double>::infinity();
    std::vector<PlotRange> stretches;
    double before = -kEndless;
    for (const Sample& sample : samples) {
        const double now = toSeconds(sample.time - start);
        const bool wasLost = !stretches.empty() && stretches.back().high == kEndless;
        if (sample.status == Status::Lost && !wasLost) stretches.push_back({before, kEndless});
        if (sample.status != Status::Lost && wasLost) stretches.back().high = now;
        before = now;
    }
    return stretches;
}

}  // namespace cairn::ui
