#pragma once

#include <QObject>
#include <QPainter>
#include <optional>
#include <vector>

#include "engine/geo/bounds.hpp"
#include "widgets/common/theme.hpp"

namespace cairn::ui {

/// Between the site's CRS and the view's pixels, north up.
struct MapTransform {
    Vec2 centre = Vec2::Zero();
    double metresPerPixel = 1.0;
    QSizeF size;

    bool operator==(const MapTransform&) const = default;

    QPointF toScreen(const Vec2& place) const {
        return {size.width() / 2.0 + (place.x() - centre.x()) / metresPerPixel,
                size.height() / 2.0 - (place.y() - centre.y()) / metresPerPixel};
    }
    QRectF toScreen(const Bounds& box) const {
        return {toScreen(Vec2(box.west, box.north)), toScreen(Vec2(box.east, box.south))};
    }
    Vec2 toMap(const QPointF& pixel) const {
        return centre + metresPerPixel * Vec2(pixel.x() - size.width() / 2.0, size.height() / 2.0 - pixel.y());
    }
    Bounds visible() const {
        const Vec2 half = metresPerPixel / 2.0 * Vec2(size.width(), size.height());
        return {centre.x() - half.x(), centre.y() - half.y(), centre.x() + half.x(), centre.y() + half.y()};
    }
};

struct ColourScale {
    Ramp ramp = Ramp::Viridis;
    double low = 0.0;
    double high = 1.0;
    QString unit = {};

    QRgb colourOf(double value) const { return rampColour(ramp, (value - low) / (high - low)); }
};

struct LegendEntry {
    enum class Mark { Line, Dashes, Dot, Ring, Cross, Hatch };

    QString label;
    QColor colour = {};
    Mark mark = Mark::Line;
    std::optional<ColourScale> scale = {};  // a colour bar, in place of the mark
};

/// Something drawn on the map. It leaves the map when it is destroyed.
class MapOverlay : public QObject {
    Q_OBJECT

public:
    /// The painter works in the view's pixels, with antialiasing on.
    virtual void paint(QPainter& painter, const MapTransform& view) = 0;
    virtual std::vector<LegendEntry> legend() const { return {}; }

    bool visible() const { return visible_; }
    void setVisible(bool visible);

Q_SIGNALS:
    /// Asks for a repaint.
    void changed();

private:
    bool visible_ = true;
};

struct MapPointer {
    Vec2 place;
    QPointF pixel;
    Qt::KeyboardModifiers modifiers;
    MapTransform view;
};

/// An overlay that gets the left button and the keys. The wheel and the other buttons always move the map.
class MapTool : public MapOverlay {
public:
    /// Return true to take the drag that follows. Otherwise a drag pans, and click() is called if there was none.
    virtual bool press(const MapPointer&) { return false; }
    virtual void drag(const MapPointer&) {}
    virtual void release(const MapPointer&) {}
    virtual void click(const MapPointer&) {}
    virtual void doubleClick(const MapPointer&) {}
    virtual void hover(const MapPointer&) {}
    /// Return true when the key was used.
    virtual bool key(int /*key*/, Qt::KeyboardModifiers) { return false; }

    /// One line, shown at the top of the map.
    virtual QString hint() const { return {}; }
    virtual Qt::CursorShape cursor() const { return Qt::CrossCursor; }
};

/// These draw with a dark halo, so as to show on any imagery.
void drawHaloLine(QPainter& painter, const QPolygonF& line, const QColor& colour, double width = 2.0,
                  Qt::PenStyle style = Qt::SolidLine);
void drawMark(QPainter& painter, const QPointF& at, LegendEntry::Mark mark, const QColor& colour, double radius = 4.0);
/// A label on a dark plate, to the upper right of `at`.
void drawTag(QPainter& painter, const QPointF& at, const QString& text);

}  // namespace cairn::ui
