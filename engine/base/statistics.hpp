#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace cairn {

template <typename T>
constexpr T square(T value) {
    return value * value;
}

/// The value below which `share` of the values lie, interpolated between neighbours; NaN when there are none.
template <typename T>
T quantile(std::vector<T> values, double share) {
    if (values.empty()) return std::numeric_limits<T>::quiet_NaN();
    const double rank = share * static_cast<double>(values.size() - 1);
    const auto below = values.begin() + static_cast<std::ptrdiff_t>(rank);
    std::nth_element(values.begin(), below, values.end());
    if (below + 1 == values.end()) return *below;
    return *below + static_cast<T>(rank - std::floor(rank)) * (*std::min_element(below + 1, values.end()) - *below);
}

template <typename T>
T median(std::vector<T> values) {
    return quantile(std::move(values), 0.5);
}

}  // namespace cairn
