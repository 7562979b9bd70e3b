#pragma once

#include "engine/eval/localisability.hpp"
#include "widgets/map/overlay.hpp"

namespace cairn::ui {

/// Shows a route with the stretches where the vehicle would coast, and lets its waypoints be placed and dragged.
class RouteTool : public MapTool {
    Q_OBJECT

public:
    void setRoute(std::vector<Vec2> route);
    void setScore(std::optional<RouteScore> score);
    /// While this is on, a click adds a waypoint.
    void setDrawing(bool on);
    /// Marks the place so many metres along the route.
    void mark(std::optional<double> distance);

    void paint(QPainter& painter, const MapTransform& view) override;
    std::vector<LegendEntry> legend() const override;
    bool press(const MapPointer& pointer) override;
    void drag(const MapPointer& pointer) override;
    void release(const MapPointer& pointer) override;
    void click(const MapPointer& pointer) override;
    void doubleClick(const MapPointer& pointer) override;
    void hover(const MapPointer& pointer) override;
    bool key(int key, Qt::KeyboardModifiers) override;
    QString hint() const override;
    Qt::CursorShape cursor() const override { return drawing_ ? Qt::CrossCursor : Qt::OpenHandCursor; }

Q_SIGNALS:
    /// A proposal, which comes back through setRoute().
    void edited(const std::vector<cairn::Vec2>& route);
    void finished();

private:
    void paintScore(QPainter& painter, const MapTransform& view) const;

    std::vector<Vec2> route_;
    std::optional<RouteScore> score_;
    std::optional<double> marked_;
    bool drawing_ = false;
    std::optional<Vec2> pointer_;
    std::size_t gripped_ = 0;
    bool dragged_ = false;
};

}  // namespace cairn::ui
