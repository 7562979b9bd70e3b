#pragma once

#include "engine/io/cloud/cloud_reader.hpp"

// The readers behind CloudReader::open.
namespace cairn::cloud {

std::unique_ptr<CloudReader> openLas(const std::filesystem::path& path);
std::unique_ptr<CloudReader> openPly(const std::filesystem::path& path);
std::unique_ptr<CloudReader> openPcd(const std::filesystem::path& path);
/// Null when the file does not start like a table of points.
std::unique_ptr<CloudReader> openText(const std::filesystem::path& path);

}  // namespace cairn::cloud
