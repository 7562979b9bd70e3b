#pragma once

#include <QImage>

#include "widgets/map/raster_overlay.hpp"

namespace cairn::ui {

/// The layer as a picture with one pixel for each cell of `grid`. Safe on any thread; throws what the layer throws.
QImage drawTile(const Layer& layer, const RasterStyle& style, const Grid& grid);

/// The height between contours, on a picture with pixels of this size.
double contourInterval(double metresPerPixel);

inline const QColor kContourColour(255, 226, 170);

}  // namespace cairn::ui
