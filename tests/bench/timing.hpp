#pragma once

#include <chrono>
#include <ctime>
#include <functional>

namespace cairn::bench {

inline double cpuSeconds() {
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

inline double wallSeconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// Seconds for one call, over at least a fifth of a second.
inline double secondsOf(const std::function<void()>& work, double (*clock)() = cpuSeconds) {
    const double start = clock();
    for (int calls = 1;; ++calls) {
        work();
        const double seconds = clock() - start;
        if (seconds > 0.2) return seconds / calls;
    }
}

}  // namespace cairn::bench
