#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "engine/base/error.hpp"

namespace cairn {

/// Up to `count` bytes from the start of a file.
std::string readHead(const std::filesystem::path& path, std::size_t count);

/// For a file that is to be read whole.
void requireSizeAtMost(const std::filesystem::path& path, std::uintmax_t bytes);

/// Names the format of a file that is neither text nor a recording, and says what to do with it, if its first bytes
/// are known.
std::optional<Error> foreignFormatError(const std::filesystem::path& path);

}  // namespace cairn
