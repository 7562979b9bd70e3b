#pragma once

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <string>

#include "tests/bench/timing.hpp"

// Benchmarks print lines of Markdown, which tests/bench/run gathers into its tables.
namespace cairn::bench {

inline std::filesystem::path sharedFolder() {
    const char* given = std::getenv("CAIRN_SHARED");
    return given != nullptr ? given : "../shared";
}

inline std::string durationText(double seconds) {
    if (seconds < 0.9995e-3) return fmt::format("{:.3g} µs", 1e6 * seconds);
    return seconds < 0.9995 ? fmt::format("{:.3g} ms", 1e3 * seconds) : fmt::format("{:.3g} s", seconds);
}

inline std::string speedUpText(const Race& times) {
    return fmt::format("**{:.3g}×** ({} against {})", times.speedUp(), durationText(times.ours),
                       durationText(times.peer));
}

struct Row {
    std::string step;
    std::string peer;
    std::string reach;

    /// A reach that is missed is only reported. Answers that disagree are an error.
    void report(benchmark::State& state, const std::string& measured, bool reached, bool agrees) const {
        print(measured, !agrees ? "**no: wrong answer**" : reached ? "yes" : "**no**");
        if (!agrees) state.SkipWithError("the answers disagree");
    }

    /// True, once it has said so, if the real data is not there.
    bool lacksData(benchmark::State& state) const {
        if (std::filesystem::exists(sharedFolder() / "data")) return false;
        print("the real data is missing; set `CAIRN_SHARED`", "**SKIPPED**");
        state.SkipWithError("the real data is missing; set CAIRN_SHARED");
        return true;
    }

    void print(const std::string& measured, const char* verdict) const {
        fmt::print("| {} | {} | {} | {} | {} |\n", step, peer, reach, measured, verdict);
    }
};

}  // namespace cairn::bench
