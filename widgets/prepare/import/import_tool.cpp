#include "widgets/prepare/import/import_tool.hpp"

#include <QPainterPath>

#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

std::optional<std::array<Vec2, 4>> cornersIn(const Crs& crs, const MapFileInfo& info) {
    if (!info.crs) return std::nullopt;
    const Bounds& box = info.bounds;
    std::array corners = {Vec2(box.west, box.north), Vec2(box.east, box.north), Vec2(box.east, box.south),
                          Vec2(box.west, box.south)};
    try {
        info.crs->transform(corners, crs);
    } catch (const Error&) {
        return std::nullopt;  // the size estimate tells the user why
    }
    if (!std::ranges::all_of(corners, [](const Vec2& corner) { return corner.allFinite(); })) return std::nullopt;
    return corners;
}

}  // namespace

void ImportTool::place(const std::vector<Source>& sources, const std::optional<Crs>& crs) {
    footprints_.clear();
    anyFiles_ = !sources.empty();
    for (int row = 0; const Source& source : sources) {
        if (const auto corners = crs && source.info ? cornersIn(*crs, *source.info) : std::nullopt) {
            footprints_.push_back(
                {row, source.role == SourceRole::Image, toQt(source.path.filename()), source.preview, *corners});
        }
        ++row;
    }
    select(selected_);
}

Bounds ImportTool::extent() const {
    Bounds all;
    for (const Footprint& footprint : footprints_) {
        for (const Vec2& corner : footprint.corners) all.include(corner);
    }
    return all;
}

void ImportTool::select(int row) {
    selected_ = row;
    std::ranges::sort(footprints_, {},
                      [row](const Footprint& each) { return std::tuple(each.row == row, each.imagery, each.row); });
    Q_EMIT changed();
}

void ImportTool::setCrop(const std::optional<Bounds>& crop) {
    crop_ = crop;
    Q_EMIT changed();
}

void ImportTool::setCropping(bool on) {
    cropping_ = on;
    Q_EMIT changed();
}

void ImportTool::paint(QPainter& painter, const MapTransform& view) {
    if (footprints_.empty()) return paintInvitation(painter, view);
    for (const Footprint& footprint : footprints_) paintFootprint(painter, view, footprint);
    if (!crop_) return;
    const QRectF box = view.toScreen(*crop_);
    QPainterPath outside;
    outside.addRect(QRectF(QPointF(), view.size).united(box));
    outside.addRect(box);
    painter.fillPath(outside, QColor(0, 0, 0, 120));
    drawHaloLine(painter, QPolygonF(box), ink::kTool);
    drawTag(painter, box.bottomLeft(),
            QString("%1 × %2").arg(formatMetres(crop_->width()), formatMetres(crop_->height())));
}

void ImportTool::paintInvitation(QPainter& painter, const MapTransform& view) const {
    QRectF box(0.0, 0.0, std::min(460.0, view.size.width() - 40.0), std::min(200.0, view.size.height() - 40.0));
    box.moveCenter(QRectF(QPointF(), view.size).center());
    painter.setPen(QPen(theme().muted, 1.5, Qt::DashLine));
    painter.setBrush(Qt::NoBrush);
    if (!anyFiles_) painter.drawRoundedRect(box, 12.0, 12.0);
    QFont large = painter.font();
    large.setPointSizeF(1.3 * large.pointSizeF());
    painter.setFont(large);
    painter.drawText(box.adjusted(24.0, 0.0, -24.0, 0.0), Qt::AlignCenter | Qt::TextWordWrap,
                     anyFiles_ ? tr("The files appear here once their place is known")
                               : tr("Drop imagery, elevation models and point clouds here"));
}

void ImportTool::paintFootprint(QPainter& painter, const MapTransform& view, const Footprint& footprint) const {
    QPolygonF outline;
    for (const Vec2& corner : footprint.corners) outline.append(view.toScreen(corner));
    if (!footprint.preview.isNull()) {
        const QPointF across = outline[1] - outline[0];
        const QPointF down = outline[3] - outline[0];
        painter.save();
        painter.setRenderHint(QPainter::SmoothPixmapTransform);
        painter.setTransform(QTransform(across.x(), across.y(), down.x(), down.y(), outline[0].x(), outline[0].y()),
                             true);
        painter.drawImage(QRectF(0.0, 0.0, 1.0, 1.0), footprint.preview);
        painter.restore();
    }
    outline.append(outline.front());
    const bool selected = footprint.row == selected_;
    drawHaloLine(painter, outline, selected ? ink::kEstimate : ink::kReference, selected ? 2.0 : 1.0);
    if (selected) drawTag(painter, outline[3], footprint.name);
}

bool ImportTool::press(const MapPointer& pointer) {
    anchor_ = pointer.place;
    cropBefore_ = crop_;
    return cropping_;
}

void ImportTool::drag(const MapPointer& pointer) {
    if (!cropping_) return;
    Bounds box;
    box.include(anchor_.array().round());
    box.include(pointer.place.array().round());
    setCrop(box);
}

void ImportTool::release(const MapPointer& pointer) {
    if (!cropping_) return;
    drag(pointer);
    if (std::min(crop_->width(), crop_->height()) < 4.0 * pointer.view.metresPerPixel) return setCrop(cropBefore_);
    Q_EMIT croppingEnded();
}

bool ImportTool::key(int key, Qt::KeyboardModifiers) {
    if (key != Qt::Key_Escape || !cropping_) return false;
    Q_EMIT croppingEnded();
    return true;
}

QString ImportTool::hint() const {
    return cropping_ ? tr("Drag a box round the part to keep. Esc cancels.") : QString();
}

}  // namespace cairn::ui

#include "moc_import_tool.cpp"
