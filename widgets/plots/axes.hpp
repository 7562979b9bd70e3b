#pragma once

#include <QPainter>

#include "widgets/plots/plot.hpp"

namespace cairn::ui {

struct Tick {
    double value = 0.0;
    QString label;
};

/// At most about `count` ticks at round values.
std::vector<Tick> numberTicks(const PlotRange& range, double count);
std::vector<Tick> timeTicks(const PlotRange& seconds, double count);

/// Between a plot's values and its pixels.
struct PlotFrame {
    QRectF area;
    PlotRange x;
    PlotRange y;

    double pixelX(double value) const { return area.left() + (value - x.low) / (x.high - x.low) * area.width(); }
    double pixelY(double value) const { return area.bottom() - (value - y.low) / (y.high - y.low) * area.height(); }
};

PlotRange rangeOfX(const std::vector<Series>& all);
/// Of the points within `x`. Lines and bars are shown with their zero.
PlotRange rangeOfY(const std::vector<Series>& all, const PlotRange& x);

QColor colourOf(const Series& series);
void drawSeries(QPainter& painter, const PlotFrame& frame, const Series& series);

}  // namespace cairn::ui
