#include "widgets/plots/axes.hpp"

#include <span>

#include "engine/base/statistics.hpp"
#include "widgets/common/text.hpp"
#include "widgets/common/theme.hpp"

namespace cairn::ui {
namespace {

constexpr PlotRange kNothing{std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};

void include(PlotRange& range, double value) {
    if (!std::isfinite(value)) return;
    if (value < range.low) range.low = value;
    if (value > range.high) range.high = value;
}

PlotRange withSomeWidth(const PlotRange& range) {
    if (range.low > range.high) return {};
    const bool flat = range.high - range.low <= 1e-9 * std::max(1.0, std::abs(range.high));
    return flat ? PlotRange{range.low, range.low + 1.0} : range;
}

template <typename Label>
std::vector<Tick> ticksEvery(double step, const PlotRange& range, Label label) {
    std::vector<Tick> ticks;
    const double first = std::ceil(range.low / step - 1e-9);
    for (int i = 0; i < 100 && (first + i) * step <= range.high + 1e-9 * step; ++i) {
        ticks.push_back({(first + i) * step, label((first + i) * step)});
    }
    return ticks;
}

/// With one more point on either side, so that lines run to the edges.
std::span<const QPointF> pointsWithin(const Series& series, const PlotRange& x) {
    const auto& points = series.points;
    if (series.style == Series::Style::Dots) return points;
    auto first = std::ranges::lower_bound(points, x.low, {}, &QPointF::x);
    auto last = std::ranges::upper_bound(first, points.end(), x.high, {}, &QPointF::x);
    return {first == points.begin() ? first : first - 1, last == points.end() ? last : last + 1};
}

bool isOffScale(const Series& series, double x) {
    const auto stretch = std::ranges::upper_bound(series.offScale, x, {}, &PlotRange::high);
    return stretch != series.offScale.end() && stretch->low <= x;
}

/// A band behind other lines may leave the plot at its peaks, rather than flatten them.
double usualHeight(const Series& series, const PlotRange& x, bool whole) {
    const std::span<const QPointF> points = pointsWithin(series, x);
    std::vector<double> heights;
    for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / 500) {
        if (std::isfinite(points[i].y()) && (whole || !isOffScale(series, points[i].x())))
            heights.push_back(points[i].y());
    }
    return quantile(std::move(heights), 0.85);
}

/// Unless `whole`, without the stretches that are off the scale.
PlotRange heightsWithin(const std::vector<Series>& all, const PlotRange& x, bool whole) {
    PlotRange range = kNothing;
    for (const Series& series : all) {
        if (series.style == Series::Style::Area && all.size() > 1) {
            include(range, 1.25 * usualHeight(series, x, whole));
            continue;
        }
        for (const QPointF& point : pointsWithin(series, x)) {
            if (whole || !isOffScale(series, point.x())) include(range, point.y());
        }
    }
    return range;
}

/// Unbroken stretches of the line, with only the lowest and highest point of each column of pixels.
std::vector<QPolygonF> stretchesOf(std::span<const QPointF> points, const PlotFrame& frame) {
    std::vector<QPolygonF> stretches(1);
    const double column = (frame.x.high - frame.x.low) / frame.area.width();
    const auto add = [&](const QPointF* point) {
        stretches.back() << QPointF(frame.pixelX(point->x()), std::clamp(frame.pixelY(point->y()), -1e4, 1e4));
    };
    const QPointF* end = points.data() + points.size();
    for (const QPointF* next = points.data(); next != end;) {
        if (!std::isfinite(next->y())) {
            if (!stretches.back().isEmpty()) stretches.emplace_back();
            ++next;
            continue;
        }
        const QPointF* low = next;
        const QPointF* high = next;
        const double limit = next->x() + column;
        for (++next; next != end && next->x() < limit && std::isfinite(next->y()); ++next) {
            if (next->y() < low->y()) low = next;
            if (next->y() > high->y()) high = next;
        }
        add(std::min(low, high));
        if (low != high) add(std::max(low, high));
    }
    return stretches;
}

void drawBars(QPainter& painter, const PlotFrame& frame, std::span<const QPointF> points, const QColor& colour) {
    const double spacing = points.size() > 1 ? frame.pixelX(points[1].x()) - frame.pixelX(points[0].x()) : 40.0;
    const double half = std::max(0.5, 0.42 * spacing);
    for (const QPointF& point : points) {
        if (!std::isfinite(point.y())) continue;
        const double x = frame.pixelX(point.x());
        const QRectF bar(QPointF(x - half, frame.pixelY(point.y())), QPointF(x + half, frame.pixelY(0.0)));
        painter.fillRect(bar.normalized(), withAlpha(colour, 190));
    }
}

void drawLine(QPainter& painter, const PlotFrame& frame, QPolygonF line, Series::Style style, const QColor& colour) {
    if (line.isEmpty()) return;
    const bool area = style == Series::Style::Area;
    // A wide pen is slow on a jagged line, which looks wide anyway.
    const bool jagged = static_cast<double>(line.size()) > frame.area.width();
    painter.setPen(QPen(area ? withAlpha(colour, 130) : colour, area || jagged ? 1.0 : 1.5,
                        style == Series::Style::Dashes ? Qt::DashLine : Qt::SolidLine));
    painter.drawPolyline(line);
    if (!area) return;
    line << QPointF(line.back().x(), frame.pixelY(0.0));
    line << QPointF(line.front().x(), frame.pixelY(0.0));
    painter.setPen(Qt::NoPen);
    painter.setBrush(withAlpha(colour, 42));
    painter.setRenderHint(QPainter::Antialiasing, false);
    painter.drawPolygon(line);
    painter.setRenderHint(QPainter::Antialiasing);
}

}  // namespace

std::vector<Tick> numberTicks(const PlotRange& range, double count) {
    const double step = roundStep((range.high - range.low) / std::max(count, 2.0));
    const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(step) + 1e-9)));
    return ticksEvery(step, range, [&](double value) { return formatNumber(value, decimals); });
}

std::vector<Tick> timeTicks(const PlotRange& seconds, double count) {
    const double least = (seconds.high - seconds.low) / std::max(count, 2.0);
    static constexpr std::array kSteps = {1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0};
    const auto found = std::ranges::lower_bound(kSteps, least);
    return ticksEvery(found != kSteps.end() ? *found : 3600.0 * std::ceil(least / 3600.0), seconds, formatDuration);
}

PlotRange rangeOfX(const std::vector<Series>& all) {
    PlotRange range = kNothing;
    for (const Series& series : all) {
        const auto& points = series.points;
        if (points.empty()) continue;
        if (series.style == Series::Style::Dots) {
            for (const QPointF& point : points) include(range, point.x());
            continue;
        }
        const double spacing = points.size() > 1 ? points[1].x() - points[0].x() : 1.0;
        const double margin = series.style == Series::Style::Bars ? spacing / 2.0 : 0.0;
        include(range, points.front().x() - margin);
        include(range, points.back().x() + margin);
    }
    return withSomeWidth(range);
}

PlotRange rangeOfY(const std::vector<Series>& all, const PlotRange& x) {
    PlotRange range = heightsWithin(all, x, false);
    if (range.low > range.high) range = heightsWithin(all, x, true);
    if (std::ranges::any_of(all, [](const Series& series) { return series.style != Series::Style::Dots; }))
        include(range, 0.0);
    range = withSomeWidth(range);
    const double margin = 0.06 * (range.high - range.low);
    return {range.low == 0.0 ? 0.0 : range.low - margin, range.high + margin};
}

QColor colourOf(const Series& series) {
    return series.colour < 0 ? theme().muted : theme().series[static_cast<std::size_t>(series.colour) % 6];
}

void drawSeries(QPainter& painter, const PlotFrame& frame, const Series& series) {
    const std::span<const QPointF> points = pointsWithin(series, frame.x);
    const QColor colour = colourOf(series);
    if (series.style == Series::Style::Bars) return drawBars(painter, frame, points, colour);
    if (series.style != Series::Style::Dots) {
        for (const QPolygonF& line : stretchesOf(points, frame)) drawLine(painter, frame, line, series.style, colour);
        return;
    }
    const double radius = points.size() > 500 ? 1.3 : 2.5;
    painter.setPen(Qt::NoPen);
    painter.setBrush(withAlpha(colour, points.size() > 500 ? 120 : 220));
    for (const QPointF& point : points) {
        if (!std::isfinite(point.x() + point.y())) continue;
        painter.drawEllipse(QPointF(frame.pixelX(point.x()), frame.pixelY(point.y())), radius, radius);
    }
}

}  // namespace cairn::ui
