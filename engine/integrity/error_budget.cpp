#include "engine/integrity/error_budget.hpp"

#include <algorithm>

namespace cairn {

std::string_view nameOf(ErrorTerm term) {
    static constexpr std::array<std::string_view, kErrorTerms> kNames = {
        "filter", "correlation", "map", "cue_dispute", "correction", "unplaced", "map_offset", "gnss_dispute"};
    return kNames.at(static_cast<std::size_t>(term));
}

ErrorBudget::ErrorBudget(const Mat3& filter) {
    add(ErrorTerm::Filter, filter);
}

void ErrorBudget::add(ErrorTerm term, const Mat3& covariance) {
    total_ += covariance;
    traces_.at(static_cast<std::size_t>(term)) += covariance(0, 0) + covariance(1, 1);
}

void ErrorBudget::addHorizontal(ErrorTerm term, const Mat2& covariance) {
    Mat3 whole = Mat3::Zero();
    whole.topLeftCorner<2, 2>() = covariance;
    add(term, whole);
}

void ErrorBudget::addSigma(ErrorTerm term, double sigma) {
    addHorizontal(term, sigma * sigma * Mat2::Identity());
}

ErrorBudget::Sigmas ErrorBudget::sigmas() const {
    Sigmas sigmas{};
    std::ranges::transform(traces_, sigmas.begin(), [](double trace) { return static_cast<float>(std::sqrt(trace)); });
    return sigmas;
}

}  // namespace cairn
