#include "widgets/drive/fix_evidence.hpp"

#include <QBoxLayout>

#include "widgets/common/controls.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/overlay.hpp"

namespace cairn::ui {

class ThumbnailView : public QWidget {
public:
    ThumbnailView(QString caption, Ramp ramp) : caption_(std::move(caption)), ramp_(ramp) {
        setMinimumSize(72, 96);
        setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
    }

    QSize sizeHint() const override { return {100, 122}; }

    void display(const Thumbnail& thumbnail, const Vec2& fix) {
        const bool whole = thumbnail.columns > 0 && thumbnail.rows > 0 &&
                           std::ssize(thumbnail.pixels) == std::ptrdiff_t{thumbnail.columns} * thumbnail.rows;
        picture_ = whole ? pictureOf(thumbnail) : QImage();
        const Bounds& box = thumbnail.bounds;
        mark_ = {(fix.x() - box.west) / box.width(), (box.north - fix.y()) / box.height()};
        setToolTip(whole ? formatMetres(box.width()) + " × " + formatMetres(box.height()) : QString());
        update();
    }

protected:
    void paintEvent(QPaintEvent*) override {
        QPainter painter(this);
        const double side = std::min(width(), height() - fontMetrics().height() - 3);
        const QRectF frame((width() - side) / 2.0, 0.0, side, side);
        painter.fillRect(frame, picture_.isNull() ? withAlpha(theme().border, 90) : QColor(0x14181d));
        painter.setPen(theme().muted);
        painter.drawText(QRectF(0, side + 2.0, width(), height()), Qt::AlignHCenter, caption_);
        if (picture_.isNull()) return;
        QRectF place(QPointF(), QSizeF(picture_.size()).scaled(frame.size(), Qt::KeepAspectRatio));
        place.moveCenter(frame.center());
        painter.setRenderHints(QPainter::SmoothPixmapTransform | QPainter::Antialiasing);
        painter.drawImage(place, picture_);
        if (!QRectF(0, 0, 1, 1).contains(mark_)) return;
        drawMark(painter, place.topLeft() + QPointF(mark_.x() * place.width(), mark_.y() * place.height()),
                 LegendEntry::Mark::Ring, ink::kTool, 2.5);
    }

private:
    QImage pictureOf(const Thumbnail& thumbnail) const {
        QImage picture(thumbnail.pixels.data(), thumbnail.columns, thumbnail.rows, thumbnail.columns,
                       QImage::Format_Indexed8);
        QList<QRgb> colours{qRgba(0, 0, 0, 0)};
        for (int value = 1; value < 256; ++value) colours << rampColour(ramp_, value / 255.0);
        picture.setColorTable(colours);
        return picture.convertToFormat(QImage::Format_ARGB32_Premultiplied);
    }

    QString caption_;
    Ramp ramp_;
    QImage picture_;
    QPointF mark_;  // as shares of the picture
};

FixEvidence::FixEvidence(const QString& placeholder)
    : placeholder_(placeholder),
      verdict_(makeLabel()),
      figures_(makeLabel({}, Role::Muted)),
      pictures_{new ThumbnailView(tr("Seen"), Ramp::Grey), new ThumbnailView(tr("Map"), Ramp::Grey),
                new ThumbnailView(tr("Score"), Ramp::Viridis)} {
    setObjectName("fixEvidence");
    verdict_->setObjectName("fixVerdict");
    auto* row = new QHBoxLayout;
    for (ThumbnailView* picture : pictures_) row->addWidget(picture);
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 0, 0, 0);
    column->setSpacing(4);
    column->addWidget(verdict_);
    column->addWidget(figures_);
    column->addLayout(row, 1);
    setFix(std::nullopt);
}

void FixEvidence::setFix(std::optional<Fix> fix) {
    fix_ = std::move(fix);
    const Fix shown = fix_.value_or(Fix{});
    pictures_[0]->display(shown.patch, shown.T_map_body.position());
    pictures_[1]->display(shown.prior, shown.T_map_body.position());
    pictures_[2]->display(shown.surface, shown.T_map_body.position());

    const QString cue = toQt(shown.cue);
    const QString verdict = shown.accepted ? tr("Taken: the %1 match passed every check.").arg(cue)
                                           : tr("Refused (%1): %2").arg(cue, toQt(shown.reason));
    verdict_->setText(fix_ ? verdict : placeholder_);
    setRole(verdict_, !fix_ ? Role::Muted : shown.accepted ? Role::Good : Role::Danger);
    figures_->setVisible(fix_.has_value());
    figures_->setText(tr("Score %1, next best %2, bound %3")
                          .arg(formatNumber(shown.score, 2), formatNumber(shown.runnerUp, 2),
                               formatMetres(ellipse95(shown.covariance.topLeftCorner<2, 2>()).major)));
}

}  // namespace cairn::ui
