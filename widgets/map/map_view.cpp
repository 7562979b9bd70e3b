#include "widgets/map/map_view.hpp"

#include <QApplication>
#include <QMouseEvent>

#include "widgets/map/base_map.hpp"
#include "widgets/map/furniture.hpp"
#include "widgets/map/measure_tool.hpp"

namespace cairn::ui {
namespace {

constexpr double kClosest = 0.01;  // metres a pixel
constexpr double kFarthest = 2000.0;

}  // namespace

MapView::MapView(QWidget* parent) : QWidget(parent), base_(std::make_unique<BaseMap>()) {
    setObjectName("map");
    setAccessibleName(tr("Map"));
    setAttribute(Qt::WA_OpaquePaintEvent);
    setFocusPolicy(Qt::StrongFocus);
    setMouseTracking(true);
    setMinimumSize(240, 160);
    connect(base_.get(), &MapOverlay::changed, this, [this, reported = QString()]() mutable {
        const QString failure = base_->failure();
        const bool isNew = reported.isEmpty() && !failure.isEmpty();
        reported = failure;
        if (isNew) Q_EMIT tilesFailed(failure);
        update();
    });
}

MapView::~MapView() = default;

void MapView::setSite(const std::optional<Site>& site) {
    const auto& before = base_->site();
    const bool samePlace =
        site && before && site->path() == before->path() && !site->bounds().intersection(transform().visible()).empty();
    base_->setSite(site);
    if (!samePlace) fitSite();
}

void MapView::setBaseVisible(bool visible) {
    base_->setVisible(visible);
}

void MapView::addOverlay(MapOverlay* overlay) {
    removeOverlay(overlay);
    overlays_.emplace_back(overlay);
    connect(overlay, &MapOverlay::changed, this, &MapView::refresh, Qt::UniqueConnection);
    connect(overlay, &QObject::destroyed, this, qOverload<>(&QWidget::update), Qt::UniqueConnection);
}

void MapView::removeOverlay(MapOverlay* overlay) {
    std::erase_if(overlays_, [&](const QPointer<MapOverlay>& held) { return !held || held == overlay; });
    update();
}

void MapView::setTool(MapTool* tool) {
    tool_ = tool;
    if (drag_ == Drag::Tool) drag_ = Drag::None;
    if (tool) connect(tool, &MapOverlay::changed, this, &MapView::refresh, Qt::UniqueConnection);
    setMeasuring(false);
    refresh();
}

void MapView::clearOverlays() {
    overlays_.clear();
    setBaseVisible(true);
    setTool(nullptr);
}

void MapView::setMeasuring(bool on) {
    if (std::exchange(measuring_, on) == on) return;
    measure_ = on ? std::make_unique<MeasureTool>() : nullptr;
    if (on) {
        connect(measure_.get(), &MapOverlay::changed, this, &MapView::refresh);
        setFocus();
    }
    refresh();
    Q_EMIT measuringChanged(on);
}

MapTransform MapView::transform() const {
    MapTransform view{centre_, metresPerPixel_, size()};
    if (fitted_) {
        const double fitting = std::max(fitted_->width() / view.size.width(), fitted_->height() / view.size.height());
        view.centre = fitted_->centre();
        view.metresPerPixel = std::clamp(1.06 * fitting, kClosest, kFarthest);
    }
    return view;
}

void MapView::fit(const Bounds& bounds) {
    if (!bounds.empty() && std::isfinite(bounds.width() + bounds.height())) fitted_ = bounds;
    update();
}

void MapView::fitSite() {
    if (base_->site()) fit(base_->site()->bounds());
}

void MapView::centreOn(const Vec2& place) {
    if (!place.allFinite()) return;
    metresPerPixel_ = transform().metresPerPixel;
    centre_ = place;
    fitted_.reset();
    update();
}

bool MapView::isWellInView(const Vec2& place) const {
    const double margin = fitted_ ? 0.0 : 0.15 * std::min(width(), height());
    return QRectF(rect()).adjusted(margin, margin, -margin, -margin).contains(transform().toScreen(place));
}

void MapView::keepInView(const Vec2& place) {
    if (!isWellInView(place)) centreOn(place);
}

void MapView::zoomBy(double factor) {
    zoomAbout(QRectF(rect()).center(), factor);
}

void MapView::zoomAbout(const QPointF& pixel, double factor) {
    const MapTransform before = transform();
    const Vec2 anchor = before.toMap(pixel);
    metresPerPixel_ = std::clamp(before.metresPerPixel / factor, kClosest, kFarthest);
    centre_ = anchor + (before.centre - anchor) * metresPerPixel_ / before.metresPerPixel;
    fitted_.reset();
    update();
}

void MapView::panBy(const QPointF& pixels) {
    centreOn(transform().toMap(QRectF(rect()).center() - pixels));
}

bool MapView::loading() const {
    return base_->loading() || std::ranges::any_of(overlays_, [](const QPointer<MapOverlay>& overlay) {
               const auto* raster = dynamic_cast<const RasterOverlay*>(overlay.data());
               return raster && raster->loading();
           });
}

MapTool* MapView::activeTool() const {
    return measuring_ ? measure_.get() : tool_.data();
}

MapPointer MapView::pointerAt(const QMouseEvent& event) const {
    return {transform().toMap(event.position()), event.position(), event.modifiers(), transform()};
}

std::vector<MapOverlay*> MapView::drawnOverlays() const {
    std::vector<MapOverlay*> drawn{base_.get()};
    drawn.insert(drawn.end(), overlays_.begin(), overlays_.end());
    std::erase(drawn, tool_.data());
    drawn.insert(drawn.end(), {tool_.data(), measure_.get()});
    std::erase_if(drawn, [](const MapOverlay* overlay) { return !overlay || !overlay->visible(); });
    return drawn;
}

void MapView::refresh() {
    const Qt::CursorShape resting = activeTool() ? activeTool()->cursor() : Qt::OpenHandCursor;
    const Qt::CursorShape shape = drag_ == Drag::Pan ? Qt::ClosedHandCursor : resting;
    if (cursor().shape() != shape) setCursor(shape);
    update();
}

void MapView::paintEvent(QPaintEvent*) {
    QPainter painter(this);
    painter.fillRect(rect(), mix(theme().window, Qt::black, theme().appearance == Appearance::Dark ? 0.35 : 0.1));
    painter.setRenderHint(QPainter::Antialiasing);
    const MapTransform view = transform();
    std::vector<LegendEntry> legend;
    for (MapOverlay* overlay : drawnOverlays()) {
        painter.save();
        overlay->paint(painter, view);
        painter.restore();
        const std::vector<LegendEntry> entries = overlay->legend();
        legend.insert(legend.begin(), entries.begin(), entries.end());
    }
    if (activeTool()) drawHint(painter, view, activeTool()->hint());
    if (!base_->site() && overlays_.empty()) return;

    QFont small = font();
    small.setPointSizeF(0.9 * small.pointSizeF());
    painter.setFont(small);
    drawScaleBar(painter, view);
    drawNorthArrow(painter, view);
    drawLegend(painter, view, legend);
}

void MapView::mousePressEvent(QMouseEvent* event) {
    if (drag_ == Drag::Tool) return;
    lastPixel_ = event->position();
    if (event->button() != Qt::LeftButton) {
        drag_ = Drag::Pan;
    } else {
        drag_ = activeTool() && activeTool()->press(pointerAt(*event)) ? Drag::Tool : Drag::Undecided;
    }
}

void MapView::mouseMoveEvent(QMouseEvent* event) {
    const QPointF moved = event->position() - lastPixel_;
    if (drag_ == Drag::Undecided && moved.manhattanLength() > 4.0) drag_ = Drag::Pan;
    if (drag_ == Drag::Pan) {
        lastPixel_ = event->position();
        panBy(moved);
        refresh();
    }
    const MapPointer pointer = pointerAt(*event);
    if (activeTool() && drag_ == Drag::Tool) activeTool()->drag(pointer);
    if (activeTool() && drag_ == Drag::None) activeTool()->hover(pointer);
    Q_EMIT cursorMoved(pointer.place.x(), pointer.place.y());
}

void MapView::mouseReleaseEvent(QMouseEvent* event) {
    if (drag_ == Drag::Tool && event->button() != Qt::LeftButton) return;
    const Drag ended = std::exchange(drag_, Drag::None);
    if (activeTool() && ended == Drag::Tool) activeTool()->release(pointerAt(*event));
    if (activeTool() && ended == Drag::Undecided) activeTool()->click(pointerAt(*event));
    refresh();
}

void MapView::mouseDoubleClickEvent(QMouseEvent* event) {
    if (event->button() != Qt::LeftButton) return;
    activeTool() ? activeTool()->doubleClick(pointerAt(*event)) : zoomAbout(event->position(), 2.0);
}

void MapView::wheelEvent(QWheelEvent* event) {
    zoomAbout(event->position(), std::pow(2.0, event->angleDelta().y() / 360.0));
}

void MapView::keyPressEvent(QKeyEvent* event) {
    constexpr double kStep = 80.0;
    if (activeTool() && activeTool()->key(event->key(), event->modifiers())) return;
    switch (event->key()) {
        case Qt::Key_Left:
            return panBy({kStep, 0.0});
        case Qt::Key_Right:
            return panBy({-kStep, 0.0});
        case Qt::Key_Up:
            return panBy({0.0, kStep});
        case Qt::Key_Down:
            return panBy({0.0, -kStep});
        case Qt::Key_Plus:
        case Qt::Key_Equal:
            return zoomBy(2.0);
        case Qt::Key_Minus:
            return zoomBy(0.5);
        case Qt::Key_Escape:
            return setMeasuring(false);
        default:
            QWidget::keyPressEvent(event);
    }
}

void MapView::leaveEvent(QEvent*) {
    Q_EMIT cursorLeft();
}

}  // namespace cairn::ui

#include "moc_map_view.cpp"
