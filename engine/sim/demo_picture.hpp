#pragma once

#include <filesystem>

#include "engine/eval/evaluate.hpp"
#include "engine/geo/raster.hpp"

namespace cairn {

/// A PNG of both tracks and the truth on the site's image, beside a plot of their errors.
void saveDemoPicture(const std::filesystem::path& path, const Raster& image, const Evaluation& localised,
                     const Evaluation& deadReckoned);

}  // namespace cairn
