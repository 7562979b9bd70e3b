#pragma once

#include <QImage>
#include <QWidget>
#include <optional>

#include "engine/geo/bounds.hpp"

namespace cairn::ui {

/// The countries of the Earth, on which an area is drawn. Its places are longitudes and latitudes.
class WorldMap : public QWidget {
    Q_OBJECT

public:
    WorldMap();

    const std::optional<Bounds>& area() const { return area_; }
    void setArea(const Bounds& area);
    /// While it is on, a drag draws the area, and does not move the map.
    void setDrawing(bool drawing);
    void fit(const Bounds& bounds);
    Bounds shown() const;
    /// `corners` are the places of its top left, top right and bottom left.
    void setPicture(QImage picture, const std::array<Vec2, 3>& corners);

    QPointF pixelOf(const Vec2& place) const;
    Vec2 placeOf(const QPointF& pixel) const;

Q_SIGNALS:
    void areaChanged();

protected:
    void paintEvent(QPaintEvent* event) override;
    void mousePressEvent(QMouseEvent* event) override;
    void mouseMoveEvent(QMouseEvent* event) override;
    void mouseReleaseEvent(QMouseEvent* event) override;
    void wheelEvent(QWheelEvent* event) override;
    void keyPressEvent(QKeyEvent* event) override;

private:
    /// Pixels to the degree, east and down.
    Vec2 scale() const;
    void hold(const Vec2& place, const QPointF& pixel);
    void zoom(double factor, const QPointF& about);
    void paintCountries(QPainter& painter) const;
    void paintGraticule(QPainter& painter) const;

    Vec2 centre_ = {10.0, 15.0};
    double degreesHigh_ = 170.0;
    std::optional<Bounds> area_;
    bool drawing_ = false;
    Vec2 grabbed_ = Vec2::Zero();
    QImage picture_;
    std::array<Vec2, 3> pictureCorners_;
};

}  // namespace cairn::ui
