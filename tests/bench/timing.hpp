#pragma once

#include <algorithm>
#include <chrono>
#include <ctime>
#include <functional>
#include <limits>

namespace cairn::bench {

using Work = std::function<void()>;
using Clock = double (*)();

inline double cpuSeconds() {
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

inline double wallSeconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// Seconds for one call, over at least `least` seconds.
inline double secondsOf(const Work& work, double least = 0.0, Clock clock = cpuSeconds) {
    const double start = clock();
    for (int calls = 1;; ++calls) {
        work();
        if (const double seconds = clock() - start; seconds >= least) return seconds / calls;
    }
}

struct Race {
    double ours = std::numeric_limits<double>::infinity();  // seconds
    double peer = std::numeric_limits<double>::infinity();

    double speedUp() const { return peer / ours; }
};

/// The two take turns, and each keeps its best round: other work on the machine only ever adds time.
inline Race race(const Work& ours, const Work& peer, int rounds = 5, double leastPerRound = 0.02) {
    Race best;
    for (int round = 0; round < rounds; ++round) {
        best.ours = std::min(best.ours, secondsOf(ours, leastPerRound));
        best.peer = std::min(best.peer, secondsOf(peer, leastPerRound));
    }
    return best;
}

}  // namespace cairn::bench
