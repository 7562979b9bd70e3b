#include "engine/calibration/jackknife.hpp"

namespace cairn {

void Jackknife::add(std::initializer_list<double> row) {
    rows_.emplace_back(Eigen::Map<const Sums>(row.begin(), static_cast<Eigen::Index>(row.size())));
}

Jackknife::Sums Jackknife::sumOf(std::size_t first, std::size_t last) const {
    Sums sums = Sums::Zero(rows_.empty() ? 0 : rows_.front().size());
    for (std::size_t i = first; i < last; ++i) sums += rows_[i];
    return sums;
}

Measured Jackknife::estimate(const std::function<double(const Sums&)>& estimator) const {
    if (rows_.size() < 4) return {};
    const std::size_t blocks = std::min<std::size_t>(10, rows_.size());
    const Sums all = total();
    const double value = estimator(all);
    double scatter = 0.0;
    for (std::size_t block = 0; block < blocks; ++block) {
        const Sums leftOut = sumOf(block * rows_.size() / blocks, (block + 1) * rows_.size() / blocks);
        scatter += std::pow(estimator(all - leftOut) - value, 2);
    }
    if (!std::isfinite(scatter)) return {};
    return {value, std::sqrt(scatter * (1.0 - 1.0 / static_cast<double>(blocks)))};
}

Measured Jackknife::ratio(Eigen::Index numerator, Eigen::Index denominator) const {
    return estimate([=](const Sums& sums) { return sums[numerator] / sums[denominator]; });
}

}  // namespace cairn
