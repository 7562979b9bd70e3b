#include "widgets/prepare/step_bar.hpp"

#include <QAbstractButton>
#include <QPainter>

#include "widgets/common/text.hpp"
#include "widgets/common/theme.hpp"
#include "widgets/prepare/step.hpp"

namespace cairn::ui {
namespace {

using State = StepSummary::State;

class StepTab : public QAbstractButton {
public:
    StepTab(const Step& step, int number) : step_(step), number_(number) {
        setObjectName(step.objectName() + "Tab");
        setText(step.title());
        setCheckable(true);
        setShortcut(QKeySequence(QString("Alt+%1").arg(number)));
        setCursor(Qt::PointingHandCursor);
        setFocusPolicy(Qt::TabFocus);
        setAttribute(Qt::WA_Hover);
        setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Fixed);
    }

    void refresh() {
        summary_ = step_.summary();
        setAccessibleDescription(summary_.text);
        setToolTip(plainToolTip(
            QString("%1: %2 (%3)").arg(text(), summary_.text, shortcut().toString(QKeySequence::NativeText))));
        update();
    }

    QSize sizeHint() const override { return {140, 2 * fontMetrics().height() + 20}; }
    QSize minimumSizeHint() const override { return {44, sizeHint().height()}; }

protected:
    void paintEvent(QPaintEvent*) override {
        QPainter painter(this);
        painter.fillRect(rect(), theme().panel);
        QColor wash = theme().accent;
        wash.setAlpha(isChecked() ? 34 : underMouse() || hasFocus() ? 18 : 0);
        painter.fillRect(rect(), wash);
        painter.fillRect(0, height() - 1, width(), 1, theme().border);
        if (isChecked()) painter.fillRect(0, height() - 3, width(), 3, theme().accent);
        painter.setRenderHint(QPainter::Antialiasing);
        paintBadge(painter, QRectF(10.0, height() / 2.0 - 12.0, 22.0, 22.0));
        paintWords(painter, QRect(39, 0, width() - 41, height() - 2));
    }

private:
    void paintBadge(QPainter& painter, const QRectF& disc) const {
        const State state = summary_.state;
        const bool filled = state == State::Done || state == State::Attention;
        const QColor colour = state == State::Done        ? theme().good
                              : state == State::Attention ? theme().warning
                              : state == State::Open      ? theme().accent
                                                          : theme().muted;
        painter.setPen(QPen(colour, state == State::Waiting ? 1.0 : 1.6));
        painter.setBrush(filled ? QBrush(colour) : QBrush());
        painter.drawEllipse(disc);
        painter.setPen(QPen(filled ? theme().panel : colour, 2.2, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
        if (state == State::Done) {
            painter.drawPolyline(
                QPolygonF(QList<QPointF>{{-5.0, 0.5}, {-1.5, 4.0}, {5.0, -3.5}}).translated(disc.center()));
            return;
        }
        painter.setFont(bold());
        painter.drawText(disc, Qt::AlignCenter, filled ? QString("!") : QString::number(number_));
    }

    void paintWords(QPainter& painter, const QRect& box) const {
        const auto write = [&](const QString& words, int top, Qt::Alignment alignment) {
            painter.drawText(QRect(box.left(), top, box.width(), box.height() / 2), static_cast<int>(alignment),
                             painter.fontMetrics().elidedText(words, Qt::ElideRight, box.width()));
        };
        painter.setFont(bold());
        painter.setPen(summary_.state == State::Waiting ? theme().muted : theme().text);
        write(text(), 0, Qt::AlignBottom);
        QFont small = font();
        small.setPointSizeF(0.9 * small.pointSizeF());
        painter.setFont(small);
        painter.setPen(theme().muted);
        write(summary_.text, box.height() / 2 + 1, Qt::AlignTop);
    }

    QFont bold() const {
        QFont heavy = font();
        heavy.setBold(true);
        return heavy;
    }

    const Step& step_;
    int number_;
    StepSummary summary_;
};

}  // namespace

StepBar::StepBar() {
    auto* row = new QHBoxLayout(this);
    row->setContentsMargins(0, 0, 0, 0);
    row->setSpacing(0);
    setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Fixed);
}

void StepBar::add(const Step& step) {
    const int index = layout()->count();
    auto* tab = new StepTab(step, index + 1);
    tabs_.addButton(tab, index);
    layout()->addWidget(tab);
}

void StepBar::refresh() {
    for (QAbstractButton* tab : tabs_.buttons()) static_cast<StepTab*>(tab)->refresh();
}

}  // namespace cairn::ui
