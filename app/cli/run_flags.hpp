#pragma once

#include "app/cli/command.hpp"
#include "app/cli/config_flags.hpp"
#include "engine/run/localize.hpp"

namespace cairn::cli {

/// The flags that `localize` and `onboard` share.
class RunFlags {
public:
    void declare(Flags& flags);
    /// Changes only what was given.
    void applyTo(RunOptions& options) const;

private:
    void applyStart(RunOptions& options) const;

    ConfigFlags config_;
    std::filesystem::path output_;
    std::filesystem::path truth_;
    std::vector<double> start_;
    std::vector<double> geoStart_;
    std::vector<double> sigma_;
    bool global_ = false;
    std::optional<std::string> cues_;
    bool noGnss_ = false;
    std::optional<int> particles_;
    std::optional<std::uint64_t> seed_;
    int threads_ = 0;
};

/// One line for people, or summary.json.
void printRun(const std::filesystem::path& folder, const RunSummary& summary, bool json);

}  // namespace cairn::cli
