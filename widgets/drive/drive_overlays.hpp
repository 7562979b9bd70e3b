#pragma once

#include <QCoreApplication>
#include <QImage>

#include "engine/cues/fix.hpp"
#include "widgets/common/document.hpp"
#include "widgets/map/overlay.hpp"

// What Monitor and Review both draw on the map.
namespace cairn::ui {

/// The map's colours for the three states; they differ in lightness as well as in hue.
QColor inkOf(Status status);
std::vector<LegendEntry> statusLegend();

/// The document's moment: particles, 95 % ellipse, vehicle and reference. Stale data is grey and hollow.
class VehicleOverlay : public MapOverlay {
    Q_DECLARE_TR_FUNCTIONS(VehicleOverlay)

public:
    explicit VehicleOverlay(Document& document);

    void paint(QPainter& painter, const MapTransform& view) override;
    std::vector<LegendEntry> legend() const override;

private:
    const Moment& moment_;
};

/// A line of many coloured points. Its picture is kept while the view stands still and points are only added.
class TrackOverlay : public MapOverlay {
public:
    struct Point {
        Time time = 0;
        double x = 0.0;
        double y = 0.0;
        QRgb colour = 0;
    };

    explicit TrackOverlay(double width) : width_(width) {}

    const std::vector<Point>& points() const { return points_; }
    void setPoints(std::vector<Point> points);
    void append(const Point& point);
    void setLegend(std::vector<LegendEntry> legend);
    void setStale(bool stale);
    /// The time of the point nearest to the pointer, if one is under it.
    std::optional<Time> timeUnder(const MapPointer& pointer) const;

    void paint(QPainter& painter, const MapTransform& view) override;
    std::vector<LegendEntry> legend() const override { return points_.empty() ? decltype(legend_)() : legend_; }

private:
    void drawFrom(std::size_t first, QPainter& painter, const MapTransform& view) const;

    double width_;
    bool stale_ = false;
    std::vector<Point> points_;
    std::vector<LegendEntry> legend_;
    QImage picture_;
    std::optional<MapTransform> pictured_;
    std::size_t picturedPoints_ = 0;
};

/// The latest fixes: a dot for one taken, a cross for one refused, and the 95 % ellipse of the chosen one.
class FixOverlay : public MapOverlay {
    Q_DECLARE_TR_FUNCTIONS(FixOverlay)

public:
    /// The fixes must outlive the next call. Those before `end` are shown.
    void show(const std::vector<Fix>* fixes, std::size_t end, std::optional<std::size_t> chosen);
    std::optional<std::size_t> fixUnder(const MapPointer& pointer) const;

    void paint(QPainter& painter, const MapTransform& view) override;
    std::vector<LegendEntry> legend() const override;

private:
    std::vector<std::size_t> shownIn(const MapTransform& view) const;

    const std::vector<Fix>* fixes_ = nullptr;
    std::size_t end_ = 0;
    std::optional<std::size_t> chosen_;
};

}  // namespace cairn::ui
