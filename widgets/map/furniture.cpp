#include "widgets/map/furniture.hpp"

#include <QCoreApplication>

#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

constexpr double kMargin = 10.0;
constexpr double kPadding = 8.0;
constexpr double kMarkWidth = 28.0;
constexpr double kBarHeight = 8.0;

void drawPlate(QPainter& painter, const QRectF& box) {
    painter.setPen(Qt::NoPen);
    painter.setBrush(ink::kPlate);
    painter.drawRoundedRect(box, 5.0, 5.0);
    painter.setBrush(Qt::NoBrush);
    painter.setPen(Qt::white);
}

void drawColourBar(QPainter& painter, const QRectF& box, const LegendEntry& entry, double line) {
    const ColourScale& scale = *entry.scale;
    QLinearGradient gradient(box.topLeft(), box.topRight());
    for (int stop = 0; stop <= 16; ++stop) gradient.setColorAt(stop / 16.0, rampColour(scale.ramp, stop / 16.0));
    painter.fillRect(QRectF(box.left(), box.top() + line, box.width(), kBarHeight), gradient);

    const double span = std::abs(scale.high - scale.low);
    const int decimals = span >= 10.0 ? 0 : span >= 1.0 ? 1 : span >= 0.1 ? 2 : 3;
    painter.setPen(Qt::white);
    painter.drawText(box, Qt::AlignLeft | Qt::AlignTop, entry.label);
    painter.drawText(box, Qt::AlignLeft | Qt::AlignBottom, formatNumber(scale.low, decimals));
    painter.drawText(box, Qt::AlignRight | Qt::AlignBottom,
                     (formatNumber(scale.high, decimals) + ' ' + scale.unit).trimmed());
}

}  // namespace

void drawScaleBar(QPainter& painter, const MapTransform& view) {
    const double metres = roundStep(55.0 * view.metresPerPixel);
    const double length = metres / view.metresPerPixel;
    const QString text =
        metres >= 1000.0 ? formatNumber(metres / 1000.0, 0) + " km" : formatNumber(metres, metres < 1.0 ? 1 : 0) + " m";
    const double height = painter.fontMetrics().height() + 8.0;
    const QRectF plate(kMargin, view.size.height() - kMargin - height,
                       length + painter.fontMetrics().horizontalAdvance(text) + 3.0 * kPadding, height);
    drawPlate(painter, plate);
    painter.drawText(plate.adjusted(0, 0, -kPadding, 0), Qt::AlignRight | Qt::AlignVCenter, text);
    const QPointF left(plate.left() + kPadding, plate.center().y() + 3.0);
    const QPointF right = left + QPointF(length, 0.0);
    const QPointF tick(0.0, -6.0);
    painter.setPen(QPen(Qt::white, 1.5));
    painter.drawPolyline(QList<QPointF>{left + tick, left, right, right + tick});
}

void drawNorthArrow(QPainter& painter, const MapTransform& view) {
    const QRectF plate(view.size.width() - kMargin - 28.0, kMargin, 28.0, 28.0 + painter.fontMetrics().height());
    drawPlate(painter, plate);
    painter.drawText(plate.adjusted(0, 0, 0, -3), Qt::AlignHCenter | Qt::AlignBottom,
                     QCoreApplication::translate("Map", "N", "north"));
    const QPointF tip(plate.center().x(), plate.top() + 5.0);
    painter.setPen(Qt::NoPen);
    painter.setBrush(Qt::white);
    painter.drawPolygon(QList<QPointF>{tip, tip + QPointF(6, 18), tip + QPointF(0, 14), tip + QPointF(-6, 18)});
    painter.setBrush(Qt::NoBrush);
}

void drawLegend(QPainter& painter, const MapTransform& view, const std::vector<LegendEntry>& entries) {
    if (entries.empty()) return;
    const double line = painter.fontMetrics().height() + 2.0;
    const auto heightOf = [&](const LegendEntry& entry) { return entry.scale ? 2.0 * line + kBarHeight : line; };
    QSizeF size(110.0, 0.0);
    for (const LegendEntry& entry : entries) {
        const double width = painter.fontMetrics().horizontalAdvance(entry.label) + (entry.scale ? 0.0 : kMarkWidth);
        size = {std::max(size.width(), width + 1.0), size.height() + heightOf(entry)};
    }
    QPointF corner(view.size.width() - size.width() - kMargin - kPadding,
                   view.size.height() - size.height() - kMargin - kPadding);
    drawPlate(painter, QRectF(corner, size).adjusted(-kPadding, -kPadding + 2.0, kPadding, kPadding));
    for (const LegendEntry& entry : entries) {
        const QRectF row(corner, QSizeF(size.width(), heightOf(entry)));
        corner.ry() += row.height();
        if (entry.scale) {
            drawColourBar(painter, row, entry, line);
            continue;
        }
        drawMark(painter, {row.left() + 10.0, row.center().y()}, entry.mark, entry.colour);
        painter.setPen(Qt::white);
        painter.drawText(row.adjusted(kMarkWidth, 0, 0, 0), Qt::AlignVCenter, entry.label);
    }
}

void drawHint(QPainter& painter, const MapTransform& view, const QString& hint) {
    if (hint.isEmpty()) return;
    constexpr int kFlags = Qt::AlignHCenter | Qt::TextWordWrap;
    const QRectF room(56.0, kMargin + 5.0, view.size.width() - 112.0, view.size.height());
    drawPlate(painter, painter.boundingRect(room, kFlags, hint).adjusted(-10, -5, 10, 5));
    painter.drawText(room, kFlags, hint);
}

}  // namespace cairn::ui
