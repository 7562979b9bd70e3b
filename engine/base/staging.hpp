#pragma once

#include <filesystem>
#include <string_view>

// The hidden names, ".partial-PROCESS-NUMBER-TARGET", under which StagedPath writes.
namespace cairn {

inline constexpr std::string_view kStagingPrefix = ".partial-";

/// A new name beside `target`, marked as in use until it is released or the process ends.
std::filesystem::path claimStagingName(const std::filesystem::path& target);
void releaseStagingName(const std::filesystem::path& staged);

/// Where `target` waits while it is replaced, on a file system that cannot exchange two folders in one step.
std::filesystem::path asideName(const std::filesystem::path& target);

/// Removes what killed writers of `target` have left beside it, and puts back a target that one had moved aside.
void clearLeftovers(const std::filesystem::path& target);

/// The path as it will be once all its staged parts are in place.
std::filesystem::path withoutStaging(const std::filesystem::path& path);

}  // namespace cairn
