#include "widgets/drive/status_banner.hpp"

#include <QPainter>

#include "widgets/common/text.hpp"
#include "widgets/common/theme.hpp"

namespace cairn::ui {
namespace {

struct Colours {
    QColor fill;
    QColor text;
};

Colours coloursOf(std::optional<Status> status) {
    if (!status) return {QColor(0x5b6773), Qt::white};
    if (*status == Status::Tracking) return {QColor(0x00785c), Qt::white};
    return *status == Status::Coasting ? Colours{QColor(0xf5b820), QColor(0x1b232b)}
                                       : Colours{QColor(0xc22b12), Qt::white};
}

/// A tick, a triangle, a cross or a broken ring, so that colour is never the only sign.
void drawSign(QPainter& painter, const QPointF& centre, double radius, std::optional<Status> status) {
    painter.save();
    painter.translate(centre);
    painter.scale(radius, radius);
    painter.setPen(QPen(coloursOf(status).text, 0.28, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
    if (!status) {
        for (int quarter = 0; quarter < 4; ++quarter)
            painter.drawArc(QRectF(-0.8, -0.8, 1.6, 1.6), 16 * (90 * quarter + 22), 16 * 46);
    } else if (*status == Status::Tracking) {
        painter.drawPolyline(QList<QPointF>{{-0.8, 0.1}, {-0.25, 0.65}, {0.85, -0.6}});
    } else if (*status == Status::Coasting) {
        painter.drawPolygon(QList<QPointF>{{0.0, -0.8}, {0.9, 0.7}, {-0.9, 0.7}});
    } else {
        painter.drawLines(QList<QLineF>{{-0.7, -0.7, 0.7, 0.7}, {0.7, -0.7, -0.7, 0.7}});
    }
    painter.restore();
}

}  // namespace

StatusBanner::StatusBanner(double scale) : scale_(scale) {
    setFixedHeight(qRound(fontMetrics().height() * (1.9 + 0.75 * scale)));
}

std::vector<StatusBanner::Figure> StatusBanner::figuresOf(const Estimate& estimate) {
    const QString gnss = estimate.gnss == GnssVerdict::Used       ? tr("used")
                         : estimate.gnss == GnssVerdict::Rejected ? tr("refused")
                                                                  : tr("none");
    return {{tr("95 % bound"), formatMetres(ellipse95(estimate.covariance.topLeftCorner<2, 2>()).major)},
            {tr("GNSS"), gnss},
            {tr("Speed"), formatNumber(estimate.local.velocity.norm(), 1) + " m/s"},
            {tr("Heading"), formatNumber(headingFromYaw(planar(estimate.T_map_body).yaw), 0) + "°"}};
}

void StatusBanner::setContent(Content content) {
    content_ = std::move(content);
    setAccessibleName(content_.headline);
    setToolTip(plainToolTip(content_.reason));
    update();
}

QFont StatusBanner::scaledFont(double scale) const {
    QFont scaled = font();
    scaled.setPointSizeF(scale * scaled.pointSizeF());
    scaled.setWeight(scale > 1.0 ? QFont::Bold : QFont::Normal);
    return scaled;
}

double StatusBanner::paintFigures(QPainter& painter, double leftmost) const {
    const QFont small = scaledFont(0.9);
    const QFont large = scaledFont(0.85 + 0.27 * scale_);
    const QFontMetricsF smallMetrics(small);
    const QFontMetricsF largeMetrics(large);
    std::vector<double> widths;
    double left = width();
    for (const Figure& figure : content_.figures) {
        const double needed =
            22.0 + std::max({smallMetrics.horizontalAdvance(figure.name), largeMetrics.horizontalAdvance(figure.value),
                             largeMetrics.horizontalAdvance("0.0 m/s")});
        if (left - needed < leftmost) break;
        widths.push_back(needed);
        left -= needed;
    }
    QRectF cell(left, (height() - smallMetrics.height() - largeMetrics.height()) / 2.0, 0.0,
                smallMetrics.height() + largeMetrics.height());
    for (std::size_t i = 0; i < widths.size(); ++i) {
        cell = QRectF(cell.right(), cell.top(), widths[i], cell.height());
        painter.fillRect(QRectF(cell.left(), cell.top(), 1.0, cell.height()), theme().border);
        painter.setFont(small);
        painter.setPen(theme().muted);
        painter.drawText(cell.adjusted(11, 0, 0, 0), Qt::AlignTop, content_.figures[i].name);
        painter.setFont(large);
        painter.setPen(content_.status ? theme().text : theme().muted);
        painter.drawText(cell.adjusted(11, 0, 0, 0), Qt::AlignBottom, content_.figures[i].value);
    }
    return left;
}

void StatusBanner::paintEvent(QPaintEvent*) {
    QPainter painter(this);
    const Colours colours = coloursOf(content_.status);
    painter.setFont(scaledFont(scale_));
    const double textLeft = 0.95 * height();
    const double block = 341.0;  // as wide as the side panel is at first
    const double fitting = (block - textLeft - 14.0) / painter.fontMetrics().horizontalAdvance(content_.headline);
    if (fitting < 1.0) painter.setFont(scaledFont(fitting * scale_));
    painter.fillRect(rect(), theme().panel);
    painter.fillRect(QRectF(0, height() - 1, width(), 1), theme().border);
    painter.fillRect(QRectF(0, 0, block, height()), colours.fill);
    painter.setRenderHint(QPainter::Antialiasing);
    drawSign(painter, QPointF(0.52 * height(), 0.5 * height()), 0.23 * height(), content_.status);
    painter.setPen(colours.text);
    painter.drawText(QRectF(textLeft, 0, block, height()), Qt::AlignVCenter, content_.headline);

    const double figures = paintFigures(painter, block + 200.0);
    const QRectF room(block + 14.0, 2.0, figures - block - 24.0, height() - 4.0);
    const int lines = std::max(1, static_cast<int>(room.height()) / fontMetrics().height());
    painter.setFont(font());
    painter.setPen(theme().text);
    painter.drawText(room, Qt::AlignVCenter | Qt::TextWordWrap,
                     fontMetrics().elidedText(content_.reason, Qt::ElideRight, qRound(0.85 * lines * room.width())));
}

}  // namespace cairn::ui
