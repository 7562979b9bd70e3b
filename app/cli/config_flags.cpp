#include "app/cli/config_flags.hpp"

#include "engine/localizer/config_text.hpp"

namespace cairn::cli {

void ConfigFlags::declare(Flags& flags) {
    flags.option("--config", file_, "A file of settings, such as 'cairn config' prints");
    flags.repeated("--set", assignments_, "KEY=VALUE: one setting, which wins over that file; may be repeated");
}

void ConfigFlags::applyTo(Config& config) const {
    if (!file_.empty()) applyConfigFile(config, file_);
    for (const std::string& assignment : assignments_) applyAssignment(config, assignment);
}

}  // namespace cairn::cli
