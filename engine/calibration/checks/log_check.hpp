#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/sensors/input_fault.hpp"

namespace cairn {

struct LogCheckOptions {
    std::filesystem::path log;
    std::optional<std::filesystem::path> vehicle;  // without it the topics are found in the log
    std::optional<std::filesystem::path> mended;   // the copy of the vehicle file to write
    std::optional<std::filesystem::path> site{};
};

/// How one sensor's samples came.
struct SensorTraffic {
    std::string topic;
    std::string kind;
    std::uint64_t samples = 0;
    std::uint64_t invalid = 0;
    double rate = 0.0;
    double longestGap = 0.0;            // with the time before its first sample and after its last
    std::optional<double> stampLead{};  // the median of its stamps less the recorder's time
};

struct LogCheck {
    std::vector<SensorTraffic> sensors;
    std::vector<InputFault> faults;
};

/// `cairn check`.
LogCheck checkLog(const LogCheckOptions& options, const Progress& progress);

/// For people to read.
std::string describe(const LogCheck& check);
nlohmann::json toJson(const LogCheck& check);

}  // namespace cairn
