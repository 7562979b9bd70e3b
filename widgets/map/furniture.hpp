#pragma once

#include "widgets/map/overlay.hpp"

// What a map carries round its edges.
namespace cairn::ui {

void drawScaleBar(QPainter& painter, const MapTransform& view);
void drawNorthArrow(QPainter& painter, const MapTransform& view);
void drawLegend(QPainter& painter, const MapTransform& view, const std::vector<LegendEntry>& entries);
void drawHint(QPainter& painter, const MapTransform& view, const QString& hint);

}  // namespace cairn::ui
