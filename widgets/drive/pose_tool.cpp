#include "widgets/drive/pose_tool.hpp"

#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

constexpr double kShortestArrow = 8.0;  // pixels

}  // namespace

void PoseTool::setUncertainty(double sigma, double yawSigma) {
    claim_.sigma = sigma;
    claim_.yawSigma = yawSigma;
}

bool PoseTool::press(const MapPointer& pointer) {
    claim_.T_map_body = {pointer.place.x(), pointer.place.y(), 0.0};
    drag(pointer);
    return true;
}

void PoseTool::drag(const MapPointer& pointer) {
    tip_ = pointer.place;
    claim_.T_map_body.yaw = std::atan2(tip_->y() - claim_.T_map_body.y, tip_->x() - claim_.T_map_body.x);
    Q_EMIT changed();
}

void PoseTool::release(const MapPointer& pointer) {
    drag(pointer);
    tip_.reset();
    forgotToDrag_ =
        QLineF(pointer.view.toScreen(claim_.T_map_body.position()), pointer.pixel).length() < kShortestArrow;
    if (!forgotToDrag_) Q_EMIT placed(claim_);
}

bool PoseTool::key(int key, Qt::KeyboardModifiers) {
    if (key != Qt::Key_Escape) return false;
    tip_.reset();
    Q_EMIT cancelled();
    return true;
}

QString PoseTool::hint() const {
    return forgotToDrag_ ? tr("The heading is missing: keep the button down and drag the way the vehicle faces.")
                         : tr("Press where the vehicle is and drag the way it faces. Esc cancels.");
}

void PoseTool::paint(QPainter& painter, const MapTransform& view) {
    if (!tip_) return;
    const QLineF arrow(view.toScreen(claim_.T_map_body.position()), view.toScreen(*tip_));
    const double radius = std::sqrt(kChiSquare95) * claim_.sigma / view.metresPerPixel;
    painter.setPen(QPen(ink::kTool, 1.5));
    painter.setBrush(withAlpha(ink::kTool, 50));
    painter.drawEllipse(arrow.p1(), radius, radius);
    if (arrow.length() >= kShortestArrow) {
        const double spread = std::min(180.0, degrees(1.96 * claim_.yawSigma));
        const QPointF reach(arrow.length(), arrow.length());
        painter.setPen(Qt::NoPen);
        painter.drawPie(QRectF(arrow.p1() - reach, arrow.p1() + reach), qRound(16.0 * (arrow.angle() - spread)),
                        qRound(32.0 * spread));
        const auto barb = [&](double turn) { return arrow.p2() + QLineF::fromPolar(12.0, arrow.angle() + turn).p2(); };
        drawHaloLine(painter, QList<QPointF>{arrow.p1(), arrow.p2(), barb(155.0), arrow.p2(), barb(205.0)}, ink::kTool);
        drawTag(painter, arrow.p2(), formatNumber(headingFromYaw(claim_.T_map_body.yaw), 0) + "°");
    }
    drawMark(painter, arrow.p1(), LegendEntry::Mark::Dot, ink::kTool);
}

}  // namespace cairn::ui

#include "moc_pose_tool.cpp"
