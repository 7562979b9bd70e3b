#pragma once

#include <map>

#include "engine/site/sha256.hpp"

// As much of the POSIX ustar format as a packed site needs: plain files with short names.
namespace cairn {

bool isTarFile(const std::filesystem::path& path);

/// Where each member lies, by name. Throws if the archive is damaged or cut short.
std::map<std::string, FileSpan> listTar(const std::filesystem::path& path);

/// What goes before a member, after it, and at the end of the archive.
std::string tarHeader(const std::string& name, std::uint64_t bytes);
std::string tarPadding(std::uint64_t bytes);
std::string tarEnd();

}  // namespace cairn
