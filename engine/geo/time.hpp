#pragma once

#include <cmath>
#include <cstdint>

namespace cairn {

/// Nanoseconds on the sensors' clock, or a span of them.
using Time = std::int64_t;

inline constexpr Time kSecond = 1'000'000'000;
inline constexpr Time kMillisecond = 1'000'000;

constexpr double toSeconds(Time time) {
    return static_cast<double>(time) / 1e9;
}

inline Time fromSeconds(double seconds) {
    const double whole = std::floor(seconds);
    return static_cast<Time>(whole) * kSecond + std::llround((seconds - whole) * 1e9);
}

}  // namespace cairn
