#include "widgets/prepare/plan/route_tool.hpp"

#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

using Mark = LegendEntry::Mark;

constexpr double kGrabPixels = 8.0;
constexpr std::size_t kMostHandles = 200;  // a recorded track has too many points to drag one by one

}  // namespace

void RouteTool::setRoute(std::vector<Vec2> route) {
    route_ = std::move(route);
    Q_EMIT changed();
}

void RouteTool::setScore(std::optional<RouteScore> score) {
    score_ = std::move(score);
    mark({});
}

void RouteTool::setDrawing(bool on) {
    drawing_ = on;
    pointer_.reset();
    Q_EMIT changed();
}

void RouteTool::mark(std::optional<double> distance) {
    marked_ = distance;
    Q_EMIT changed();
}

void RouteTool::paint(QPainter& painter, const MapTransform& view) {
    if (route_.empty()) return;
    QPolygonF line;
    for (const Vec2& waypoint : route_) line.append(view.toScreen(waypoint));
    if (drawing_ && pointer_) {
        drawHaloLine(painter, QPolygonF(QList<QPointF>{line.back(), view.toScreen(*pointer_)}), ink::kReference, 1.2,
                     Qt::DashLine);
    }
    drawHaloLine(painter, line, ink::kReference, 2.5);
    if (score_ && !dragged_) paintScore(painter, view);
    if (route_.size() <= kMostHandles) {
        for (const QPointF& waypoint : line) drawMark(painter, waypoint, Mark::Dot, ink::kReference);
    }
    drawTag(painter, line.front(), tr("Start"));
}

void RouteTool::paintScore(QPainter& painter, const MapTransform& view) const {
    const auto& points = score_->points;
    QPolygonF stretch;
    for (std::size_t index = 0; index < points.size(); ++index) {
        if (!points[index].coasting) continue;
        stretch.append(view.toScreen(points[index].place));
        if (index + 1 == points.size() || !points[index + 1].coasting) {
            drawHaloLine(painter, std::exchange(stretch, {}), ink::kRefused, 4.5);
        }
    }
    if (!marked_ || points.empty()) return;
    const RoutePoint& point =
        *std::min(std::ranges::lower_bound(points, *marked_, {}, &RoutePoint::distance), points.end() - 1);
    drawMark(painter, view.toScreen(point.place), Mark::Ring, ink::kEstimate, 7.0);
    drawTag(painter, view.toScreen(point.place), formatMetres(point.expectedError));
}

std::vector<LegendEntry> RouteTool::legend() const {
    std::vector<LegendEntry> entries;
    if (!route_.empty()) entries.push_back({tr("Route"), ink::kReference});
    if (score_ && !score_->coasting.empty()) entries.push_back({tr("Dead reckoning only"), ink::kRefused});
    return entries;
}

bool RouteTool::press(const MapPointer& pointer) {
    if (route_.size() > kMostHandles) return false;
    const auto found = std::ranges::find_if(route_, [&](const Vec2& waypoint) {
        return (waypoint - pointer.place).norm() < kGrabPixels * pointer.view.metresPerPixel;
    });
    gripped_ = static_cast<std::size_t>(found - route_.begin());
    // While drawing, a click on an earlier waypoint closes a loop.
    return found != route_.end() && (!drawing_ || gripped_ + 1 == route_.size());
}

void RouteTool::drag(const MapPointer& pointer) {
    if (gripped_ >= route_.size()) return;
    route_[gripped_] = pointer.place;
    dragged_ = true;
    Q_EMIT changed();
}

void RouteTool::release(const MapPointer&) {
    if (std::exchange(dragged_, false)) Q_EMIT edited(std::vector(route_));
}

void RouteTool::click(const MapPointer& pointer) {
    if (!drawing_) return;
    std::vector longer = route_;
    longer.push_back(pointer.place);
    Q_EMIT edited(longer);
}

void RouteTool::doubleClick(const MapPointer&) {
    if (drawing_) Q_EMIT finished();
}

void RouteTool::hover(const MapPointer& pointer) {
    pointer_ = pointer.place;
    if (drawing_) Q_EMIT changed();
}

bool RouteTool::key(int key, Qt::KeyboardModifiers) {
    if (!drawing_) return false;
    if (key == Qt::Key_Backspace && !route_.empty()) {
        Q_EMIT edited(std::vector(route_.begin(), route_.end() - 1));
        return true;
    }
    if (key != Qt::Key_Return && key != Qt::Key_Enter && key != Qt::Key_Escape) return false;
    Q_EMIT finished();
    return true;
}

QString RouteTool::hint() const {
    return drawing_ ? tr("Click to add waypoints. Backspace removes the last; Enter or a double click ends.")
                    : QString();
}

}  // namespace cairn::ui

#include "moc_route_tool.cpp"
