#pragma once

#include <filesystem>

#include "engine/eval/evaluate.hpp"

namespace cairn {

struct ReportOptions {
    std::filesystem::path run{};
    std::filesystem::path output{};
    std::filesystem::path truth{};  // empty: the run's own reference; with none, the uncertainty is shown instead
    std::string truthTopic{};
    std::filesystem::path site{};  // the map's backdrop; empty: the run's own site, if it is still there
    Alignment alignment = Alignment::None;
};

/// Writes one HTML file, with its map and plots inside it, that needs neither a network nor scripts.
void writeReport(const ReportOptions& options, const Progress& progress = {});

}  // namespace cairn
