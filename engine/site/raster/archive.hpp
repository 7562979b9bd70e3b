#pragma once

#include "engine/site/source.hpp"

namespace cairn {

/// GDAL's names for the rasters with a place that a ZIP, tar or gzip file holds, in order of name. None for any other
/// file.
std::vector<std::string> rastersInArchive(const std::filesystem::path& path);

/// What is to be read of a source: the file itself, or those rasters in an archive that suit its role.
std::vector<std::string> rastersOf(const SourceFile& source);

}  // namespace cairn
