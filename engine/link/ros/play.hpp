#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "engine/base/progress.hpp"
#include "engine/io/containers/messages.hpp"

namespace cairn {

struct PlayOptions {
    std::filesystem::path log;
    double rate = 1.0;
    std::optional<int> domain;        // unset: ROS_DOMAIN_ID, or 0
    std::vector<std::string> topics;  // empty: all
    bool bestEffort = false;          // as most sensor drivers publish
    double wait = 2.0;                // the most seconds to wait for subscribers before starting
};

/// Publishes a recording on DDS, and returns the number of messages.
std::uint64_t playLog(const PlayOptions& options, const Progress& progress);

/// Hands over each message when it is due, at `rate` times the recorded pace; at once if `rate` is 0. Pauses of over
/// ten seconds and steps of the clock are skipped. It returns at the end, or when a stop is requested.
void atRecordedPace(MessageReader& reader, double rate, const std::stop_token& stop,
                    const std::function<void(const RawMessage&)>& deliver);

}  // namespace cairn
