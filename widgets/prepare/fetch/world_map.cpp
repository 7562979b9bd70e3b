#include "widgets/prepare/fetch/world_map.hpp"

#include <QFile>
#include <QMouseEvent>
#include <QPainter>

#include "widgets/common/text.hpp"
#include "widgets/common/theme.hpp"

namespace cairn::ui {
namespace {

constexpr double kFewestDegrees = 0.002;
constexpr double kMostDegrees = 180.0;

std::vector<QPolygonF> readCountries() {
    QFile file(":/cairn/countries.txt");
    std::vector<QPolygonF> rings;
    if (!file.open(QFile::ReadOnly)) return rings;
    for (const QByteArray& line : file.readAll().split('\n')) {
        if (line.isEmpty() || line.startsWith('#')) continue;
        const QByteArrayList steps = line.split(' ');
        QPolygonF& ring = rings.emplace_back();
        QPointF place;
        for (qsizetype i = 0; i + 1 < steps.size(); i += 2)
            ring.append(place += QPointF(steps[i].toInt(), steps[i + 1].toInt()) / 10.0);
    }
    return rings;
}

}  // namespace

WorldMap::WorldMap() {
    setObjectName("worldMap");
    setAccessibleName(tr("World map"));
    setMinimumSize(420, 300);
    setFocusPolicy(Qt::StrongFocus);
}

void WorldMap::setArea(const Bounds& area) {
    area_ = area;
    update();
    Q_EMIT areaChanged();
}

void WorldMap::setDrawing(bool drawing) {
    drawing_ = drawing;
    setCursor(drawing ? Qt::CrossCursor : Qt::ArrowCursor);
}

void WorldMap::fit(const Bounds& bounds) {
    centre_ = bounds.centre();
    degreesHigh_ = std::clamp(3.0 * bounds.height(), kFewestDegrees, kMostDegrees);
    update();
}

Bounds WorldMap::shown() const {
    Bounds bounds;
    for (const QPoint& corner : {rect().topLeft(), rect().bottomRight()}) bounds.include(placeOf(corner));
    return bounds.intersection({-180.0, -90.0, 180.0, 90.0});
}

void WorldMap::setPicture(QImage picture, const std::array<Vec2, 3>& corners) {
    picture_ = std::move(picture);
    pictureCorners_ = corners;
    update();
}

Vec2 WorldMap::scale() const {
    // Shapes are true in the middle of a close view; the whole Earth keeps its familiar one.
    const double latitude = centre_.y() * (1.0 - degreesHigh_ / kMostDegrees);
    return Vec2(std::max(0.1, std::cos(radians(latitude))), -1.0) * height() / degreesHigh_;
}

QPointF WorldMap::pixelOf(const Vec2& place) const {
    const Vec2 offset = (place - centre_).cwiseProduct(scale());
    return QRectF(rect()).center() + QPointF(offset.x(), offset.y());
}

Vec2 WorldMap::placeOf(const QPointF& pixel) const {
    const QPointF offset = pixel - QRectF(rect()).center();
    return centre_ + Vec2(offset.x(), offset.y()).cwiseQuotient(scale());
}

/// Latitude goes first, since the scale of longitude depends on it.
void WorldMap::hold(const Vec2& place, const QPointF& pixel) {
    centre_.y() = std::clamp(centre_.y() + place.y() - placeOf(pixel).y(), -85.0, 85.0);
    centre_.x() = std::clamp(centre_.x() + place.x() - placeOf(pixel).x(), -180.0, 180.0);
    update();
}

void WorldMap::zoom(double factor, const QPointF& about) {
    const Vec2 place = placeOf(about);
    degreesHigh_ = std::clamp(degreesHigh_ / factor, kFewestDegrees, kMostDegrees);
    hold(place, about);
}

void WorldMap::paintCountries(QPainter& painter) const {
    static const std::vector<QPolygonF> countries = readCountries();
    const QColor land = mix(theme().panel, theme().good, 0.15);
    // The outlines are good to some kilometres, and would mislead in a close view.
    if (degreesHigh_ < 1.0) return painter.fillRect(rect(), theme().panel);
    painter.fillRect(rect(), mix(theme().panel, theme().accent, 0.2));
    painter.setPen(withAlpha(theme().muted, 150));
    painter.setBrush(land);
    for (const QPolygonF& ring : countries) {
        for (const double turn : {-360.0, 0.0, 360.0}) {
            QPolygonF pixels;
            for (const QPointF& place : ring) pixels.append(pixelOf({place.x() + turn, place.y()}));
            if (pixels.boundingRect().intersects(rect())) painter.drawPolygon(pixels);
        }
    }
}

void WorldMap::paintGraticule(QPainter& painter) const {
    const Bounds view = shown();
    const Vec2 step(roundStep(110.0 / scale().x()), roundStep(-80.0 / scale().y()));
    for (const int axis : {0, 1}) {
        const int decimals = std::max(0, static_cast<int>(std::ceil(-std::log10(step[axis]) - 1e-9)));
        const double last = axis == 0 ? view.east : view.north;
        for (double line = std::ceil((axis == 0 ? view.west : view.south) / step[axis]); line * step[axis] <= last;
             ++line) {
            const QPointF at = pixelOf(Vec2::Constant(line * step[axis]));
            const QLineF across =
                axis == 0 ? QLineF(at.x(), height(), at.x(), 0.0) : QLineF(0.0, at.y(), width(), at.y());
            painter.setPen(withAlpha(theme().muted, 60));
            painter.drawLine(across);
            const QString label = formatNumber(line * step[axis] + 0.0, decimals) + "°";
            const QPointF start = across.p1() + QPointF(4.0, -4.0);
            painter.fillRect(QRectF(fontMetrics().boundingRect(label)).translated(start),
                             withAlpha(theme().panel, 200));
            painter.setPen(theme().muted);
            painter.drawText(start, label);
        }
    }
}

void WorldMap::paintEvent(QPaintEvent*) {
    QPainter painter(this);
    painter.setRenderHints(QPainter::Antialiasing | QPainter::SmoothPixmapTransform);
    paintCountries(painter);
    if (!picture_.isNull()) {
        const QPointF origin = pixelOf(pictureCorners_[0]);
        const QPointF right = (pixelOf(pictureCorners_[1]) - origin) / picture_.width();
        const QPointF down = (pixelOf(pictureCorners_[2]) - origin) / picture_.height();
        painter.setTransform(QTransform(right.x(), right.y(), down.x(), down.y(), origin.x(), origin.y()));
        painter.drawImage(0, 0, picture_);
        painter.resetTransform();
    }
    paintGraticule(painter);
    if (!area_) return;
    painter.setPen(QPen(ink::kTool, 2.0));
    painter.setBrush(withAlpha(ink::kTool, 40));
    const QRectF box(pixelOf({area_->west, area_->north}), pixelOf({area_->east, area_->south}));
    painter.drawRect(box.adjusted(-1.0, -1.0, 1.0, 1.0));
}

void WorldMap::mousePressEvent(QMouseEvent* event) {
    grabbed_ = placeOf(event->position());
}

void WorldMap::mouseMoveEvent(QMouseEvent* event) {
    if (!drawing_) return hold(grabbed_, event->position());
    area_ = Bounds::around(grabbed_, 0.0);
    area_->include(placeOf(event->position()));
    update();
}

void WorldMap::mouseReleaseEvent(QMouseEvent* event) {
    if (!drawing_ || (pixelOf(grabbed_) - event->position()).manhattanLength() < 4.0) return;
    mouseMoveEvent(event);
    Q_EMIT areaChanged();
}

void WorldMap::wheelEvent(QWheelEvent* event) {
    zoom(std::exp2(event->angleDelta().y() / 160.0), event->position());
}

void WorldMap::keyPressEvent(QKeyEvent* event) {
    const QPointF middle = QRectF(rect()).center();
    const int key = event->key();
    const QPointF step((key == Qt::Key_Left) - (key == Qt::Key_Right), (key == Qt::Key_Up) - (key == Qt::Key_Down));
    if (key == Qt::Key_Plus || key == Qt::Key_Minus) return zoom(key == Qt::Key_Plus ? 2.0 : 0.5, middle);
    if (step.isNull()) return QWidget::keyPressEvent(event);
    hold(Vec2(centre_), middle + 60.0 * step);
}

}  // namespace cairn::ui

#include "moc_world_map.cpp"
