#include "widgets/drive/drive_overlays.hpp"

#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

using Mark = LegendEntry::Mark;

constexpr double kReachOfPointer = 9.0;

/// MapTransform::toScreen in plain numbers, for loops over tens of thousands of points.
struct Projection {
    explicit Projection(const MapTransform& view)
        : west(view.visible().west), north(view.visible().north), scale(1.0 / view.metresPerPixel) {}

    QPointF operator()(double x, double y) const { return {(x - west) * scale, (north - y) * scale}; }

    double west;
    double north;
    double scale;
};

void drawEllipse(QPainter& painter, const MapTransform& view, const Vec2& centre, const Mat3& covariance,
                 const QColor& colour, int fillAlpha) {
    const Ellipse ellipse = ellipse95(covariance.topLeftCorner<2, 2>());
    const QSizeF half = QSizeF(ellipse.major, ellipse.minor) / view.metresPerPixel;
    if (!(half.width() < 1e5)) return;
    painter.save();
    painter.translate(view.toScreen(centre));
    painter.rotate(-degrees(ellipse.yaw));
    painter.setBrush(withAlpha(colour, fillAlpha));
    for (const QPen& pen : {QPen(ink::kHalo, 3.4), QPen(colour, 1.6)}) {
        painter.setPen(pen);
        painter.drawEllipse(QPointF(), half.width(), half.height());
        painter.setBrush(Qt::NoBrush);
    }
    painter.restore();
}

void drawParticles(QPainter& painter, const MapTransform& view, const std::vector<Pose2>& poses, const QColor& colour) {
    const Projection project(view);
    const QRectF screen(QPointF(), view.size);
    std::vector<QPoint> pixels;
    pixels.reserve(poses.size());
    for (const Pose2& pose : poses) {
        const QPointF pixel = project(pose.x, pose.y);
        if (std::isfinite(pose.x + pose.y) && screen.contains(pixel)) pixels.push_back(pixel.toPoint());
    }
    painter.setRenderHint(QPainter::Antialiasing, false);
    const QColor rim(0, 0, 0, 90);
    for (const QPoint& pixel : pixels) painter.fillRect(pixel.x() - 1, pixel.y() - 1, 3, 3, rim);
    for (const QPoint& pixel : pixels) painter.fillRect(pixel.x() - 1, pixel.y() - 1, 2, 2, colour);
    painter.setRenderHint(QPainter::Antialiasing);
}

void drawArrowhead(QPainter& painter, const QPointF& at, double yaw, const QColor& colour, bool hollow) {
    const QList<QPointF> outline{{13, 0}, {-8, 8}, {-3.5, 0}, {-8, -8}};
    painter.save();
    painter.translate(at);
    painter.rotate(-degrees(yaw));
    painter.setPen(QPen(ink::kHalo, 4.5, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
    painter.drawPolygon(outline);
    painter.setPen(QPen(hollow ? colour : Qt::white, 1.6, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
    painter.setBrush(hollow ? QBrush() : QBrush(colour));
    painter.drawPolygon(outline);
    painter.restore();
}

/// No vehicle moves so fast: the estimate was put somewhere else.
bool isJump(const TrackOverlay::Point& from, const TrackOverlay::Point& to) {
    return !(std::abs(to.x - from.x) + std::abs(to.y - from.y) < 10.0 + 40.0 * toSeconds(to.time - from.time));
}

}  // namespace

QColor inkOf(Status status) {
    return status == Status::Tracking ? ink::kAccepted : status == Status::Coasting ? ink::kTool : QColor(226, 60, 30);
}

std::vector<LegendEntry> statusLegend() {
    std::vector<LegendEntry> entries;
    for (const Status status : {Status::Tracking, Status::Coasting, Status::Lost}) {
        entries.push_back({displayName(status), inkOf(status)});
    }
    return entries;
}

VehicleOverlay::VehicleOverlay(Document& document) : moment_(document.moment()) {
    connect(&document, &Document::momentChanged, this, &MapOverlay::changed);
}

void VehicleOverlay::paint(QPainter& painter, const MapTransform& view) {
    const auto unlessStale = [&](const QColor& colour) { return moment_.stale ? ink::kStale : colour; };
    drawParticles(painter, view, moment_.particles, unlessStale(ink::kParticles));
    if (const auto& estimate = moment_.estimate) {
        const Pose2 pose = planar(estimate->T_map_body);
        const QColor colour = unlessStale(inkOf(estimate->status));
        drawEllipse(painter, view, pose.position(), estimate->covariance, colour, 40);
        drawArrowhead(painter, view.toScreen(pose.position()), pose.yaw, colour,
                      moment_.stale || estimate->status == Status::Lost);
    }
    if (moment_.reference) {
        drawMark(painter, view.toScreen(*moment_.reference), Mark::Dot, unlessStale(ink::kReference), 3.0);
    }
}

std::vector<LegendEntry> VehicleOverlay::legend() const {
    if (!moment_.estimate) return {};
    if (moment_.stale) return {{tr("Last known position"), ink::kStale, Mark::Ring}};
    std::vector<LegendEntry> entries{{tr("95 % ellipse"), inkOf(moment_.estimate->status), Mark::Ring}};
    if (!moment_.particles.empty()) entries.push_back({tr("Particles"), ink::kParticles, Mark::Dot});
    return entries;
}

void TrackOverlay::setPoints(std::vector<Point> points) {
    points_ = std::move(points);
    pictured_.reset();
    Q_EMIT changed();
}

void TrackOverlay::append(const Point& point) {
    points_.push_back(point);
    Q_EMIT changed();
}

void TrackOverlay::setLegend(std::vector<LegendEntry> legend) {
    legend_ = std::move(legend);
    Q_EMIT changed();
}

void TrackOverlay::setStale(bool stale) {
    if (std::exchange(stale_, stale) == stale) return;
    pictured_.reset();
    Q_EMIT changed();
}

std::optional<Time> TrackOverlay::timeUnder(const MapPointer& pointer) const {
    const Projection project(pointer.view);
    std::optional<Time> time;
    double nearest = std::max(kReachOfPointer, 0.3 * project.scale);
    for (const Point& point : points_) {
        const double distance = QLineF(project(point.x, point.y), pointer.pixel).length();
        if (distance >= nearest) continue;
        nearest = distance;
        time = point.time;
    }
    return time;
}

void TrackOverlay::drawFrom(std::size_t first, QPainter& painter, const MapTransform& view) const {
    struct Piece {
        QRgb colour;
        QPolygonF line;
    };
    constexpr double kLeastStep = 4.0;  // pixels
    const Projection project(view);
    const QRectF screen = QRectF(QPointF(), view.size).adjusted(-10, -10, 10, 10);
    std::vector<Piece> pieces;
    QPointF last;
    for (std::size_t i = first; i < points_.size(); ++i) {
        const Point& point = points_[i];
        const QPointF pixel = project(point.x, point.y);
        const bool joined = i > first && !isJump(points_[i - 1], point);
        if (joined && (pixel - last).manhattanLength() < kLeastStep && i + 1 < points_.size()) continue;
        const QPointF from = std::exchange(last, pixel);
        if (!joined || !QRectF(from, pixel).normalized().adjusted(-1, -1, 1, 1).intersects(screen)) continue;
        const QRgb colour = stale_ ? ink::kStale.rgb() : point.colour;
        const bool continues = !pieces.empty() && pieces.back().colour == colour && pieces.back().line.size() < 24 &&
                               pieces.back().line.back() == from;
        if (!continues) pieces.push_back({colour, QList<QPointF>{from}});
        pieces.back().line << pixel;
    }
    painter.setPen(QPen(ink::kHalo, width_ + 2.0, Qt::SolidLine, Qt::FlatCap, Qt::BevelJoin));
    for (const Piece& piece : pieces) painter.drawPolyline(piece.line);
    for (const Piece& piece : pieces) {
        painter.setPen(QPen(QColor(piece.colour), width_, Qt::SolidLine, Qt::SquareCap, Qt::BevelJoin));
        painter.drawPolyline(piece.line);
    }
}

void TrackOverlay::paint(QPainter& painter, const MapTransform& view) {
    if (points_.size() < 2) return;
    const double pixelRatio = painter.device()->devicePixelRatio();
    if (pictured_ != view || picture_.devicePixelRatio() != pixelRatio || points_.size() > picturedPoints_ + 300) {
        const QSize pixels = (view.size * pixelRatio).toSize();
        if (picture_.size() != pixels) picture_ = QImage(pixels, QImage::Format_ARGB32_Premultiplied);
        picture_.setDevicePixelRatio(pixelRatio);
        picture_.fill(Qt::transparent);
        QPainter inner(&picture_);
        inner.setRenderHint(QPainter::Antialiasing);
        drawFrom(0, inner, view);
        pictured_ = view;
        picturedPoints_ = points_.size();
    }
    painter.drawImage(QPoint(), picture_);
    drawFrom(picturedPoints_ - 1, painter, view);
}

void FixOverlay::show(const std::vector<Fix>* fixes, std::size_t end, std::optional<std::size_t> chosen) {
    fixes_ = fixes;
    end_ = fixes ? std::min(end, fixes->size()) : 0;
    chosen_ = fixes && chosen < fixes->size() ? chosen : std::nullopt;
    Q_EMIT changed();
}

/// The newest first, leaving out those that would hide another.
std::vector<std::size_t> FixOverlay::shownIn(const MapTransform& view) const {
    constexpr std::size_t kLatest = 40;
    std::vector<std::size_t> shown;
    if (chosen_) shown.push_back(*chosen_);
    for (std::size_t age = 1; age <= std::min(end_, kLatest); ++age) {
        const Pose2& pose = (*fixes_)[end_ - age].T_map_body;
        const auto hides = [&](std::size_t other) {
            const Pose2& taken = (*fixes_)[other].T_map_body;
            return std::hypot(taken.x - pose.x, taken.y - pose.y) < 12.0 * view.metresPerPixel;
        };
        if (std::ranges::none_of(shown, hides)) shown.push_back(end_ - age);
    }
    return shown;
}

std::optional<std::size_t> FixOverlay::fixUnder(const MapPointer& pointer) const {
    for (const std::size_t index : shownIn(pointer.view)) {
        const QPointF pixel = pointer.view.toScreen((*fixes_)[index].T_map_body.position());
        if (QLineF(pixel, pointer.pixel).length() < 6.0) return index;
    }
    return std::nullopt;
}

void FixOverlay::paint(QPainter& painter, const MapTransform& view) {
    for (const std::size_t index : shownIn(view)) {
        const Fix& fix = (*fixes_)[index];
        const QColor colour = fix.accepted ? ink::kEstimate : ink::kRefused;
        const Vec2 place = fix.T_map_body.position();
        if (index == chosen_) drawEllipse(painter, view, place, fix.covariance, colour, 0);
        drawMark(painter, view.toScreen(place), fix.accepted ? Mark::Dot : Mark::Cross, colour,
                 index == chosen_ ? 4.5 : 3.0);
    }
}

std::vector<LegendEntry> FixOverlay::legend() const {
    if (!fixes_ || fixes_->empty()) return {};
    return {{tr("Fix taken"), ink::kEstimate, Mark::Dot}, {tr("Fix refused"), ink::kRefused, Mark::Cross}};
}

}  // namespace cairn::ui
