#include "widgets/plots/plot.hpp"

#include <QMouseEvent>

#include "widgets/common/text.hpp"
#include "widgets/common/theme.hpp"
#include "widgets/plots/axes.hpp"

namespace cairn::ui {
namespace {

QFont smallFont(QFont font) {
    font.setPointSizeF(0.88 * font.pointSizeF());
    return font;
}

QString valueAt(const Series& series, double x) {
    const auto after = std::ranges::upper_bound(series.points, x, {}, &QPointF::x);
    const double value = after == series.points.begin() ? std::nan("") : std::prev(after)->y();
    return formatNumber(value, std::abs(value) >= 100.0 ? 0 : std::abs(value) >= 10.0 ? 1 : 2);
}

}  // namespace

Plot::Plot(const QString& title, const QString& unit, QWidget* parent) : QWidget(parent) {
    setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
    setTitle(title, unit);
}

void Plot::setTitle(const QString& title, const QString& unit) {
    title_ = title;
    unit_ = unit;
    setAccessibleName(title);
    invalidate();
}

void Plot::setXLabel(const QString& label) {
    xLabel_ = label;
    invalidate();
}

void Plot::setTimeAxis(bool on) {
    timeAxis_ = on;
    invalidate();
}

void Plot::setSeries(std::vector<Series> series) {
    series_ = std::move(series);
    invalidate();
}

void Plot::setPlaceholder(const QString& text) {
    placeholder_ = text;
    invalidate();
}

void Plot::setXRange(std::optional<PlotRange> range) {
    xRange_ = range && range->high > range->low ? range : std::nullopt;
    invalidate();
}

void Plot::setMarker(std::optional<double> x) {
    marker_ = x;
    update();
}

void Plot::invalidate() {
    drawn_ = {};
    update();
}

void Plot::redraw() {
    drawn_ = QPixmap(size() * devicePixelRatio());
    drawn_.setDevicePixelRatio(devicePixelRatio());
    drawn_.fill(theme().panel);
    QPainter painter(&drawn_);
    painter.setFont(smallFont(font()));
    painter.setPen(theme().muted);
    const double line = painter.fontMetrics().height();
    const double header = fontMetrics().height() + 12.0;
    area_ = {};
    if (std::ranges::all_of(series_, [](const Series& series) { return series.points.empty(); })) {
        painter.drawText(QRectF(rect()).adjusted(12, header, -12, -4), Qt::AlignCenter | Qt::TextWordWrap,
                         placeholder_);
        return;
    }

    shownX_ = xRange_.value_or(rangeOfX(series_));
    PlotFrame frame{QRectF(rect()).adjusted(0, header, -14, -(xLabel_.isEmpty() ? 1.0 : 2.0) * line - 6), shownX_,
                    rangeOfY(series_, shownX_)};
    const std::vector<Tick> rows = numberTicks(frame.y, frame.area.height() / (1.5 * line));
    int widest = 26;
    for (const Tick& tick : rows) widest = std::max(widest, painter.fontMetrics().horizontalAdvance(tick.label));
    frame.area.setLeft(widest + 12.0);
    area_ = frame.area;

    const QColor gridColour = mix(theme().panel, theme().border, 0.55);
    for (const Tick& tick : rows) {
        const double y = std::floor(frame.pixelY(tick.value));
        painter.fillRect(QRectF(area_.left(), y, area_.width(), 1), tick.value == 0.0 ? theme().border : gridColour);
        painter.drawText(QRectF(0, y - line, area_.left() - 5, 2 * line), Qt::AlignRight | Qt::AlignVCenter,
                         tick.label);
    }
    for (const Tick& tick : (timeAxis_ ? timeTicks : numberTicks)(shownX_, area_.width() / 62.0)) {
        const double x = std::floor(frame.pixelX(tick.value));
        painter.fillRect(QRectF(x, area_.top(), 1, area_.height()), gridColour);
        painter.drawText(QRectF(x - 50, area_.bottom() + 3, 100, line), Qt::AlignHCenter, tick.label);
    }
    painter.drawText(QRectF(area_.left(), area_.bottom() + line + 3, area_.width(), line), Qt::AlignHCenter, xLabel_);

    painter.setRenderHint(QPainter::Antialiasing);
    painter.setClipRect(area_.adjusted(0, -2, 1, 2));
    for (const Series& series : series_) drawSeries(painter, frame, series);
}

void Plot::paintHeader(QPainter& painter) const {
    const double height = fontMetrics().height() + 8.0;
    const auto write = [&](double left, const QString& text) {
        painter.drawText(QRectF(left, 1.0, width(), height), Qt::AlignVCenter, text);
        return left + painter.fontMetrics().horizontalAdvance(text);
    };
    QFont bold = smallFont(font());
    bold.setWeight(QFont::DemiBold);
    painter.setFont(bold);
    painter.setPen(theme().text);
    double left = write(8.0, unit_.isEmpty() ? title_ : title_ + " (" + unit_ + ")");

    painter.setFont(smallFont(font()));
    for (const Series& series : series_) {
        const bool hasValue = marker_ && series.style != Series::Style::Dots && !series.points.empty();
        if (series.name.isEmpty() && !hasValue) continue;
        painter.fillRect(QRectF(left + 12.0, height / 2.0, 10.0, 3.0), colourOf(series));
        painter.setPen(theme().muted);
        left = write(left + 26.0, series.name);
        if (!hasValue) continue;
        painter.setPen(theme().text);
        // A fixed width keeps the legend still while the values change.
        left += series.name.isEmpty() ? 0.0 : 4.0;
        left = std::max(write(left, valueAt(series, *marker_)), left + painter.fontMetrics().horizontalAdvance("0.00"));
    }
}

void Plot::paintEvent(QPaintEvent*) {
    if (drawn_.size() != size() * devicePixelRatio()) redraw();
    QPainter painter(this);
    painter.drawPixmap(0, 0, drawn_);
    paintHeader(painter);
    if (marker_ && !area_.isEmpty() && *marker_ >= shownX_.low && *marker_ <= shownX_.high) {
        const double x = PlotFrame{area_, shownX_, {}}.pixelX(*marker_);
        painter.fillRect(QRectF(std::floor(x), area_.top(), 1.0, area_.height()), theme().text);
    }
}

void Plot::changeEvent(QEvent* event) {
    if (event->type() == QEvent::PaletteChange || event->type() == QEvent::StyleChange) invalidate();
    QWidget::changeEvent(event);
}

double Plot::xAt(double pixel) const {
    return shownX_.low + (pixel - area_.left()) / area_.width() * (shownX_.high - shownX_.low);
}

void Plot::zoomTo(const PlotRange& range) {
    const PlotRange whole = rangeOfX(series_);
    const double span = std::max(range.high - range.low, 1e-4 * (whole.high - whole.low));
    if (span >= whole.high - whole.low) {
        setXRange(std::nullopt);
    } else {
        const double low = std::clamp(range.low, whole.low, whole.high - span);
        setXRange(PlotRange{low, low + span});
    }
    shownX_ = xRange_.value_or(whole);
    Q_EMIT zoomed();
}

void Plot::mousePressEvent(QMouseEvent* event) {
    lastPixel_ = event->position().x();
    if (event->button() == Qt::LeftButton) mouseMoveEvent(event);
}

void Plot::mouseMoveEvent(QMouseEvent* event) {
    if (area_.isEmpty()) return;
    const double pixel = event->position().x();
    if (event->buttons().testFlag(Qt::LeftButton)) {
        Q_EMIT picked(std::clamp(xAt(pixel), shownX_.low, shownX_.high));
    } else if (event->buttons() != Qt::NoButton) {
        const double shift = xAt(lastPixel_) - xAt(pixel);
        zoomTo({shownX_.low + shift, shownX_.high + shift});
    }
    lastPixel_ = pixel;
}

void Plot::mouseDoubleClickEvent(QMouseEvent*) {
    setXRange(std::nullopt);
    Q_EMIT zoomed();
}

void Plot::wheelEvent(QWheelEvent* event) {
    if (area_.isEmpty()) return;
    const double anchor = xAt(event->position().x());
    const double factor = std::pow(2.0, -event->angleDelta().y() / 300.0);
    zoomTo({anchor + (shownX_.low - anchor) * factor, anchor + (shownX_.high - anchor) * factor});
}

}  // namespace cairn::ui

#include "moc_plot.cpp"
