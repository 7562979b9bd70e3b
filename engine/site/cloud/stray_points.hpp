#pragma once

#include "engine/io/cloud/cloud_reader.hpp"

namespace cairn {

/// Shrinks the summary's bounds, heights and sample to leave out the few points that lie far from all others, and
/// returns how many those are. The file is read again only if there may be some. `metresPerUnit` is that of x and y.
std::uint64_t leaveOutStrays(const std::filesystem::path& path, double metresPerUnit, CloudSummary& summary,
                             const Progress& progress);

}  // namespace cairn
