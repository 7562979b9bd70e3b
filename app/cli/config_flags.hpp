#pragma once

#include "app/cli/command.hpp"
#include "engine/localizer/config.hpp"

namespace cairn::cli {

/// --config and --set.
class ConfigFlags {
public:
    void declare(Flags& flags);
    /// The file first, and then each assignment.
    void applyTo(Config& config) const;

private:
    std::filesystem::path file_;
    std::vector<std::string> assignments_;
};

}  // namespace cairn::cli
