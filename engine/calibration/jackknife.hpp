#pragma once

#include <Eigen/Core>
#include <cmath>
#include <functional>
#include <initializer_list>
#include <limits>
#include <vector>

namespace cairn {

struct Measured {
    double value = 0.0;
    double sigma = std::numeric_limits<double>::infinity();

    /// Whether it tells `other` to be wrong.
    bool excludes(double other, double sigmas = 2.0) const { return std::abs(value - other) > sigmas * sigma; }
    /// With an error that repeating the measurement would not show.
    Measured withFloor(double floor) const { return {value, std::hypot(sigma, floor)}; }
};

/// Estimates from sums over a series. Neighbouring rows are far from independent, so the uncertainty comes from
/// leaving out each tenth of the series in turn.
class Jackknife {
public:
    using Sums = Eigen::VectorXd;

    void add(Sums row) { rows_.push_back(std::move(row)); }
    void add(std::initializer_list<double> row);

    std::size_t size() const { return rows_.size(); }
    Sums total() const { return sumOf(0, rows_.size()); }
    /// Its sigma is infinite with under four rows, or when the estimate is not finite.
    Measured estimate(const std::function<double(const Sums&)>& estimator) const;
    Measured ratio(Eigen::Index numerator, Eigen::Index denominator) const;

private:
    Sums sumOf(std::size_t first, std::size_t last) const;

    std::vector<Sums> rows_;
};

}  // namespace cairn
