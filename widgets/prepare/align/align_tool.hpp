#pragma once

#include <QTimer>

#include "widgets/map/map_view.hpp"
#include "widgets/map/raster_overlay.hpp"
#include "widgets/prepare/align/control_point_model.hpp"

namespace cairn::ui {

/// Shows one layer over another, and turns the mouse and the arrow keys into nudges and control points.
class AlignTool : public MapTool {
    Q_OBJECT

public:
    enum class Comparison { Swipe, Blink, Blend };
    enum class Mode { Look, Nudge, Points };

    explicit AlignTool(const ControlPointModel& points);

    /// An empty name stands for no layer.
    void showLayers(MapView& map, const Site& site, const std::string& moving, const std::string& reference);
    void setComparison(Comparison comparison);
    /// Where the swipe's edge is, or how strong the blend, from 0 to 1.
    void setAmount(double amount);
    void setMode(Mode mode);
    /// Previews the moving layer so many metres away.
    void setShift(const Vec2& shift);

    void paint(QPainter& painter, const MapTransform& view) override;
    bool press(const MapPointer& pointer) override;
    void drag(const MapPointer& pointer) override;
    void click(const MapPointer& pointer) override;
    void hover(const MapPointer& pointer) override;
    bool key(int key, Qt::KeyboardModifiers modifiers) override;
    QString hint() const override;
    Qt::CursorShape cursor() const override;

Q_SIGNALS:
    void swiped(double amount);
    void nudged(double east, double north);
    void paired(const cairn::ControlPoint& point);

private:
    bool swiping() const { return comparison_ == Comparison::Swipe && mode_ != Mode::Points && reference_; }
    bool onEdge(const MapPointer& pointer) const;
    void present();
    void paintEdge(QPainter& painter, const MapTransform& view) const;
    void paintPoints(QPainter& painter, const MapTransform& view) const;

    const ControlPointModel& points_;
    std::unique_ptr<RasterOverlay> moving_;
    std::unique_ptr<RasterOverlay> reference_;
    QString movingTitle_;
    QString referenceTitle_;
    double cell_ = 1.0;

    Comparison comparison_ = Comparison::Swipe;
    Mode mode_ = Mode::Look;
    double amount_ = 0.5;
    Vec2 shift_ = Vec2::Zero();
    QTimer blink_;
    bool blinkedOut_ = false;

    bool overEdge_ = false;
    Vec2 grip_ = Vec2::Zero();  // the place on the layer that is being dragged
    std::optional<Vec2> firstOfPair_;
};

}  // namespace cairn::ui
