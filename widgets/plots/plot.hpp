#pragma once

#include <QPixmap>
#include <QWidget>
#include <optional>
#include <vector>

namespace cairn::ui {

struct PlotRange {
    double low = 0.0;
    double high = 1.0;
};

struct Series {
    enum class Style { Line, Dashes, Area, Dots, Bars };

    QString name;
    /// A point whose y is NaN breaks the line. For all styles but Dots, x must not decrease.
    std::vector<QPointF> points;
    int colour = 0;  // among the theme's series; -1 is grey
    Style style = Style::Line;
    /// Stretches of x, in order, in which the series may leave the plot rather than flatten the rest. They set the
    /// scale only while nothing else is in view.
    std::vector<PlotRange> offScale = {};
};

/// Lines, dots or bars against one axis, with a legend and a cursor. The wheel zooms, a right drag pans and a double
/// click shows all. It draws each column of pixels once, so hours of samples cost no more than minutes.
class Plot : public QWidget {
    Q_OBJECT

public:
    /// `title` names the quantity on the y axis, and `unit` its unit.
    explicit Plot(const QString& title = {}, const QString& unit = {}, QWidget* parent = nullptr);

    void setTitle(const QString& title, const QString& unit);
    void setXLabel(const QString& label);
    /// Reads x as seconds, and labels it in minutes and seconds.
    void setTimeAxis(bool on);
    void setSeries(std::vector<Series> series);
    const std::vector<Series>& series() const { return series_; }
    /// What it says while it has no points.
    void setPlaceholder(const QString& text);

    /// Unset: that of the data.
    void setXRange(std::optional<PlotRange> range);
    std::optional<PlotRange> xRange() const { return xRange_; }
    /// The legend shows each line's value at the cursor.
    void setMarker(std::optional<double> x);
    std::optional<double> marker() const { return marker_; }

    QSize sizeHint() const override { return {360, 170}; }
    QSize minimumSizeHint() const override { return {160, 96}; }

Q_SIGNALS:
    /// The user clicked or dragged at this x.
    void picked(double x);
    void zoomed();

protected:
    void paintEvent(QPaintEvent* event) override;
    void changeEvent(QEvent* event) override;
    void mousePressEvent(QMouseEvent* event) override;
    void mouseMoveEvent(QMouseEvent* event) override;
    void mouseDoubleClickEvent(QMouseEvent* event) override;
    void wheelEvent(QWheelEvent* event) override;

private:
    void invalidate();
    void redraw();
    void paintHeader(QPainter& painter) const;
    void zoomTo(const PlotRange& range);
    double xAt(double pixel) const;

    QString title_;
    QString unit_;
    QString xLabel_;
    QString placeholder_;
    bool timeAxis_ = false;
    std::vector<Series> series_;
    std::optional<PlotRange> xRange_;
    std::optional<double> marker_;
    QPixmap drawn_;  // all but the header and the cursor
    QRectF area_;
    PlotRange shownX_;
    double lastPixel_ = 0.0;
};

}  // namespace cairn::ui
