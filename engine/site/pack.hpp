#pragma once

#include "engine/base/progress.hpp"
#include "engine/site/site.hpp"

namespace cairn {

/// Writes the site as one checksummed file, which Site::open reads in place.
void packSite(const Site& site, const std::filesystem::path& output, const Progress& progress = {});

/// Makes a folder of a packed site, so that it can be edited.
Site unpackSite(const Site& site, const std::filesystem::path& output, const Progress& progress = {});

/// Checks every file of a site against its checksum, and returns how many there are. Throws, naming the damaged ones.
std::size_t verifySite(const Site& site, const Progress& progress = {});

}  // namespace cairn
