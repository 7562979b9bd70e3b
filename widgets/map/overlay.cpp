#include "widgets/map/overlay.hpp"

namespace cairn::ui {
namespace {

/// Qt strokes a long polyline in more than linear time, so it goes in pieces, and only those that show.
void strokeVisible(QPainter& painter, const QPolygonF& line, const QPen& pen) {
    constexpr qsizetype kPiece = 24;
    const QRectF view = painter.worldTransform().inverted().mapRect(QRectF(painter.window())).adjusted(-8, -8, 8, 8);
    painter.setPen(pen);
    for (qsizetype first = 0; first + 1 < line.size(); first += kPiece) {
        const QPolygonF piece = line.mid(first, kPiece + 1);
        if (piece.boundingRect().adjusted(-1, -1, 1, 1).intersects(view)) painter.drawPolyline(piece);
    }
}

}  // namespace

void MapOverlay::setVisible(bool visible) {
    if (std::exchange(visible_, visible) != visible) Q_EMIT changed();
}

void drawHaloLine(QPainter& painter, const QPolygonF& line, const QColor& colour, double width, Qt::PenStyle style) {
    strokeVisible(painter, line, QPen(ink::kHalo, width + 2.0, Qt::SolidLine, Qt::FlatCap, Qt::RoundJoin));
    const Qt::PenCapStyle cap = style == Qt::SolidLine ? Qt::RoundCap : Qt::FlatCap;
    strokeVisible(painter, line, QPen(colour, width, style, cap, Qt::RoundJoin));
}

void drawMark(QPainter& painter, const QPointF& at, LegendEntry::Mark mark, const QColor& colour, double radius) {
    using Mark = LegendEntry::Mark;
    const auto stroke = [&](const QPointF& half, Qt::PenStyle style = Qt::SolidLine) {
        drawHaloLine(painter, QList<QPointF>{at - half, at + half}, colour, 2.0, style);
    };
    painter.setBrush(Qt::NoBrush);
    switch (mark) {
        case Mark::Line:
        case Mark::Dashes:
            stroke({2.4 * radius, 0.0}, mark == Mark::Line ? Qt::SolidLine : Qt::DashLine);
            break;
        case Mark::Cross:
            stroke({radius, radius});
            stroke({radius, -radius});
            break;
        case Mark::Dot:
            painter.setPen(QPen(ink::kHalo, 1.2));
            painter.setBrush(colour);
            painter.drawEllipse(at, radius, radius);
            break;
        case Mark::Ring:
            for (const QPen& pen : {QPen(ink::kHalo, 3.6), QPen(colour, 1.8)}) {
                painter.setPen(pen);
                painter.drawEllipse(at, radius + 1.0, radius + 1.0);
            }
            break;
        case Mark::Hatch:
            painter.setPen(colour);
            painter.setBrush(QBrush(colour, Qt::BDiagPattern));
            painter.drawRect(QRectF(at.x() - 2.0 * radius, at.y() - 1.2 * radius, 4.0 * radius, 2.4 * radius));
            break;
    }
    painter.setBrush(Qt::NoBrush);
}

void drawTag(QPainter& painter, const QPointF& at, const QString& text) {
    const QSizeF size = QSizeF(painter.fontMetrics().size(0, text)) + QSizeF(12.0, 6.0);
    const QRectF plate(at + QPointF(8.0, -6.0 - size.height()), size);
    painter.setPen(Qt::NoPen);
    painter.setBrush(ink::kPlate);
    painter.drawRoundedRect(plate, 4.0, 4.0);
    painter.setBrush(Qt::NoBrush);
    painter.setPen(Qt::white);
    painter.drawText(plate, Qt::AlignCenter, text);
}

}  // namespace cairn::ui

#include "moc_overlay.cpp"
