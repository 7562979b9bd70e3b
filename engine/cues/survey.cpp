#include "engine/cues/survey.hpp"

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr double kGnssMemory = 60.0;  // seconds over which a receiver's error stays much the same

}  // namespace

double Survey::sharedSigma() const {
    std::vector<double> sigmas;
    for (const SurveyPoint& point : points) sigmas.push_back(point.sigma);
    return median(std::move(sigmas)) / std::sqrt(1.0 + seconds / kGnssMemory);
}

std::vector<std::size_t> spreadIndices(std::size_t count, std::size_t most) {
    std::vector<std::size_t> indices(std::min(count, most));
    for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = i * count / indices.size();
    return indices;
}

}  // namespace cairn
