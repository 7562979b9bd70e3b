#include "widgets/map/measure_tool.hpp"

#include "widgets/common/text.hpp"

namespace cairn::ui {

std::vector<Vec2> MeasureTool::line() const {
    std::vector<Vec2> points = corners_;
    if (pointer_ && !points.empty() && *pointer_ != points.back()) points.push_back(*pointer_);
    return points;
}

double MeasureTool::length() const {
    const std::vector<Vec2> points = line();
    double metres = 0.0;
    for (std::size_t i = 1; i < points.size(); ++i) metres += (points[i] - points[i - 1]).norm();
    return metres;
}

void MeasureTool::click(const MapPointer& pointer) {
    if (!pointer_) corners_.clear();
    corners_.push_back(pointer.place);
    pointer_ = pointer.place;
    Q_EMIT changed();
}

void MeasureTool::doubleClick(const MapPointer&) {
    pointer_.reset();
    Q_EMIT changed();
}

void MeasureTool::hover(const MapPointer& pointer) {
    if (!pointer_) return;
    pointer_ = pointer.place;
    Q_EMIT changed();
}

bool MeasureTool::key(int key, Qt::KeyboardModifiers) {
    if (key != Qt::Key_Backspace || corners_.empty()) return false;
    corners_.pop_back();
    Q_EMIT changed();
    return true;
}

QString MeasureTool::hint() const {
    return tr("Click to measure, double-click to finish. Esc puts the ruler away.");
}

void MeasureTool::paint(QPainter& painter, const MapTransform& view) {
    const std::vector<Vec2> points = line();
    QPolygonF pixels;
    for (const Vec2& point : points) pixels << view.toScreen(point);
    drawHaloLine(painter, pixels, ink::kTool);
    for (const QPointF& pixel : pixels) drawMark(painter, pixel, LegendEntry::Mark::Dot, ink::kTool, 3.5);
    if (points.size() < 2) return;
    const Vec2 leg = points.back() - points[points.size() - 2];
    const double bearing = headingFromYaw(std::atan2(leg.y(), leg.x()));
    drawTag(painter, pixels.back(), formatMetres(length()) + "  ·  " + formatNumber(bearing, 0) + "°");
}

}  // namespace cairn::ui
