#include "widgets/prepare/align/align_tool.hpp"

#include "widgets/prepare/form.hpp"

namespace cairn::ui {
namespace {

constexpr int kBlinkMilliseconds = 600;
constexpr double kGrabPixels = 12.0;

std::unique_ptr<RasterOverlay> overlayOf(const Site& site, const std::string& name) {
    const auto layer = name.empty() ? nullptr : site.layer(name);
    if (!layer) return nullptr;
    using Kind = RasterStyle::Kind;
    return std::make_unique<RasterOverlay>(layer,
                                           RasterStyle{.kind = name == kImageLayer ? Kind::Image : Kind::Relief});
}

}  // namespace

AlignTool::AlignTool(const ControlPointModel& points) : points_(points) {
    blink_.setInterval(kBlinkMilliseconds);
    connect(&blink_, &QTimer::timeout, this, [this] {
        blinkedOut_ = !blinkedOut_;
        present();
    });
    connect(&points, &QAbstractItemModel::modelReset, this, &MapOverlay::changed);
}

void AlignTool::showLayers(MapView& map, const Site& site, const std::string& moving, const std::string& reference) {
    reference_ = overlayOf(site, reference);
    moving_ = overlayOf(site, moving);
    movingTitle_ = layerTitle(moving);
    referenceTitle_ = layerTitle(reference);
    firstOfPair_.reset();
    if (!moving_) return;
    cell_ = site.layer(moving)->info().grid.cell;
    map.setBaseVisible(false);
    if (reference_) map.addOverlay(reference_.get());
    map.addOverlay(moving_.get());
    map.setTool(this);
    present();
}

void AlignTool::setComparison(Comparison comparison) {
    comparison_ = comparison;
    blinkedOut_ = false;
    comparison == Comparison::Blink ? blink_.start() : blink_.stop();
    present();
}

void AlignTool::setAmount(double amount) {
    amount_ = amount;
    present();
}

void AlignTool::setMode(Mode mode) {
    mode_ = mode;
    firstOfPair_.reset();
    present();
}

void AlignTool::setShift(const Vec2& shift) {
    shift_ = shift;
    present();
}

// Each click of a pair is made on one layer alone, so that there is no doubt which was meant.
void AlignTool::present() {
    if (!moving_) return;
    const bool pairing = mode_ == Mode::Points;
    const bool hidden = reference_ && (pairing ? firstOfPair_.has_value() : blinkedOut_);
    const bool blended = reference_ && !pairing && comparison_ == Comparison::Blend;
    moving_->setOpacity(hidden ? 0.0 : blended ? amount_ : 1.0);
    moving_->setSwipe(swiping() ? amount_ : 1.0);
    moving_->setShift(pairing ? Vec2::Zero() : shift_);
    Q_EMIT changed();
}

void AlignTool::paint(QPainter& painter, const MapTransform& view) {
    if (swiping()) paintEdge(painter, view);
    if (mode_ == Mode::Points) paintPoints(painter, view);
}

void AlignTool::paintEdge(QPainter& painter, const MapTransform& view) const {
    const QPointF handle(amount_ * view.size.width(), view.size.height() / 2.0);
    drawHaloLine(painter, QPolygonF(QList<QPointF>{{handle.x(), 0.0}, {handle.x(), view.size.height()}}), Qt::white,
                 1.5);
    painter.setPen(QPen(Qt::white, 1.5));
    painter.setBrush(ink::kHalo);
    painter.drawEllipse(handle, 13.0, 13.0);
    for (const double side : {-1.0, 1.0}) {
        painter.drawPolyline(
            QPolygonF(QList<QPointF>{{3.5 * side, -4.0}, {7.5 * side, 0.0}, {3.5 * side, 4.0}}).translated(handle));
    }
    const QPointF tags = handle - QPointF(0.0, 24.0);
    drawTag(painter, tags, referenceTitle_);
    drawTag(painter, tags - QPointF(painter.fontMetrics().horizontalAdvance(movingTitle_) + 28.0, 0.0), movingTitle_);
}

void AlignTool::paintPoints(QPainter& painter, const MapTransform& view) const {
    using Mark = LegendEntry::Mark;
    for (int number = 1; const ControlPoint& point : points_.points()) {
        const QPointF from = view.toScreen(point.from);
        const QPointF to = view.toScreen(point.to);
        drawHaloLine(painter, QPolygonF(QList<QPointF>{from, to}), ink::kTool, 1.5);
        drawMark(painter, from, Mark::Ring, ink::kTool, 5.0);
        drawMark(painter, to, Mark::Cross, ink::kAccepted, 5.0);
        drawTag(painter, to, QString::number(number++));
    }
    if (firstOfPair_) drawMark(painter, view.toScreen(*firstOfPair_), Mark::Ring, ink::kTool, 5.0);
}

bool AlignTool::onEdge(const MapPointer& pointer) const {
    return swiping() && std::abs(pointer.pixel.x() - amount_ * pointer.view.size.width()) < kGrabPixels;
}

bool AlignTool::press(const MapPointer& pointer) {
    overEdge_ = onEdge(pointer);
    grip_ = pointer.place - shift_;
    return overEdge_ || mode_ == Mode::Nudge;
}

void AlignTool::drag(const MapPointer& pointer) {
    if (overEdge_) {
        Q_EMIT swiped(std::clamp(pointer.pixel.x() / pointer.view.size.width(), 0.0, 1.0));
    } else {
        Q_EMIT nudged(pointer.place.x() - grip_.x(), pointer.place.y() - grip_.y());
    }
}

void AlignTool::click(const MapPointer& pointer) {
    if (mode_ != Mode::Points) return;
    if (const auto first = std::exchange(firstOfPair_, std::nullopt)) {
        Q_EMIT paired({*first, pointer.place});
    } else {
        firstOfPair_ = pointer.place;
    }
    present();
}

void AlignTool::hover(const MapPointer& pointer) {
    if (std::exchange(overEdge_, onEdge(pointer)) != overEdge_) Q_EMIT changed();
}

bool AlignTool::key(int key, Qt::KeyboardModifiers modifiers) {
    if (key == Qt::Key_Escape && firstOfPair_) {
        setMode(mode_);
        return true;
    }
    static const std::map<int, Vec2> kArrows = {
        {Qt::Key_Left, {-1, 0}}, {Qt::Key_Right, {1, 0}}, {Qt::Key_Up, {0, 1}}, {Qt::Key_Down, {0, -1}}};
    if (mode_ != Mode::Nudge || !kArrows.contains(key)) return false;
    const double step = modifiers.testFlag(Qt::ShiftModifier) ? cell_ : std::max(cell_ / 4.0, 0.01);
    const Vec2 shift = shift_ + step * kArrows.at(key);
    Q_EMIT nudged(shift.x(), shift.y());
    return true;
}

QString AlignTool::hint() const {
    if (mode_ == Mode::Nudge)
        return tr("Drag the layer, or press the arrow keys: a quarter cell, or with Shift a whole one.");
    if (mode_ == Mode::Points) {
        return firstOfPair_ ? tr("Now click where that feature belongs. Esc cancels.")
                            : tr("%1: click a feature that you can also find on the reference.").arg(movingTitle_);
    }
    if (comparison_ != Comparison::Blink || !reference_) return {};
    return blinkedOut_ ? referenceTitle_ : movingTitle_;
}

Qt::CursorShape AlignTool::cursor() const {
    if (overEdge_ && swiping()) return Qt::SplitHCursor;
    return mode_ == Mode::Points ? Qt::CrossCursor : mode_ == Mode::Nudge ? Qt::SizeAllCursor : Qt::OpenHandCursor;
}

}  // namespace cairn::ui

#include "moc_align_tool.cpp"
