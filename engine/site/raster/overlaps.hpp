#pragma once

#include "engine/site/raster/mosaic.hpp"

// Where the files of a mosaic meet: what one hides of another, and the steps between their heights.
namespace cairn {

/// Warns of each file that a coarser one covers, or that one of the same extent hides.
void warnOfHiddenFiles(Mosaic& mosaic, const Bounds& within, const Progress& progress);

/// Measures the step in height wherever two files overlap or abut, and tells of those that matter. With `level`, the
/// files are raised to agree with the finest.
void checkSeams(Mosaic& mosaic, const Bounds& within, bool level, const Progress& progress);

/// Sorts files so that finer ones come later, and so lie on top. Those of about one size of cell keep their order.
void putFinerOnTop(std::vector<RasterFile>& files);

}  // namespace cairn
