#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <string>

#include "engine/localizer/config.hpp"

namespace cairn {

/// As YAML that can be edited and read again, with each field's help, unit and range.
std::string toYaml(Config config);
/// One member for each field, by its key.
nlohmann::ordered_json toJson(Config config);

// These change only the fields that are named. An unknown key or an impossible value is an Error that names it.
void applyConfigFile(Config& config, const std::filesystem::path& file);
/// `assignment` is KEY=VALUE.
void applyAssignment(Config& config, const std::string& assignment);
/// What a run recorded. The keys of a newer Cairn are passed over.
void applyRecorded(Config& config, const nlohmann::ordered_json& recorded);

}  // namespace cairn
