#include "widgets/drive/close_up.hpp"

#include "widgets/common/text.hpp"

namespace cairn::ui {

CloseUp::CloseUp(Document& document) : moment_(document.moment()), vehicle_(document) {
    connect(&document, &Document::siteChanged, this, [this, &document] { base_.setSite(document.site()); });
    connect(&base_, &MapOverlay::changed, this, &MapOverlay::changed);
}

void CloseUp::paint(QPainter& painter, const MapTransform& view) {
    if (!moment_.estimate || moment_.estimate->status == Status::Lost) return;
    const double bound = ellipse95(moment_.estimate->covariance.topLeftCorner<2, 2>()).major;
    // The scale changes seldom, so that the ellipse can be seen to grow and shrink.
    if (width_ < 2.4 * bound || width_ > 9.0 * bound) width_ = roundStep(std::max(3.2 * bound, 5.0));
    const double side = std::clamp(0.4 * view.size.height(), 120.0, 240.0);
    const MapTransform inset{moment_.estimate->T_map_body.translation().head<2>(), width_ / side, {side, side}};
    if (!(2.5 * inset.metresPerPixel < view.metresPerPixel) || view.size.height() < 2.0 * side) return;

    const QRectF frame(QPointF(), inset.size);
    painter.translate(10.0, 10.0);
    painter.fillRect(frame.adjusted(-2, -2, 2, 2), ink::kPlate);
    painter.setClipRect(frame);
    base_.paint(painter, inset);
    painter.fillRect(frame, QColor(0, 0, 0, 50));
    vehicle_.paint(painter, inset);
    QFont small = painter.font();
    small.setPointSizeF(0.85 * small.pointSizeF());
    painter.setFont(small);
    drawTag(painter, {-5.0, side + 3.0}, tr("%1 m across").arg(width_));
}

}  // namespace cairn::ui
