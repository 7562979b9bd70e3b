#include "widgets/review/timeline.hpp"

#include <QHelpEvent>
#include <QMouseEvent>
#include <QToolTip>

#include "widgets/common/text.hpp"
#include "widgets/drive/drive_overlays.hpp"
#include "widgets/plots/axes.hpp"
#include "widgets/review/playback.hpp"

namespace cairn::ui {

Timeline::Timeline(Playback& playback) : playback_(playback) {
    setObjectName("timeline");
    setAccessibleName(tr("Timeline"));
    setFocusPolicy(Qt::StrongFocus);
    setCursor(Qt::PointingHandCursor);
    setMinimumWidth(160);
    setFixedHeight(26 + fontMetrics().height());
    connect(&playback, &Playback::moved, this, qOverload<>(&QWidget::update));
}

void Timeline::setRun(const ReviewedRun* reviewed) {
    spans_.clear();
    flags_.clear();
    update();
    if (!reviewed) return;
    const auto since = [&](Time time) { return toSeconds(time - reviewed->start()); };
    for (const Estimate& estimate : reviewed->run.estimates()) {
        const double now = since(estimate.time);
        if (!spans_.empty()) spans_.back().end = now;
        if (!spans_.empty() && spans_.back().status == estimate.status) continue;
        spans_.push_back({now, now, estimate.status, displayName(estimate.status)});
    }
    for (const RunGap& gap : reviewed->run.gaps()) {
        spans_.push_back({since(gap.begin), since(gap.end), std::nullopt, tr("Gap: %1").arg(toQt(gap.cause))});
    }
    for (const Event& event : reviewed->run.events()) {
        flags_.push_back({since(event.time), event.severity, toQt(event.text)});
    }
    // The graver ones are drawn last.
    std::ranges::stable_sort(flags_, {}, &Flag::severity);
}

QRectF Timeline::bar() const {
    return {14.0, 11.0, width() - 28.0, 12.0};
}

double Timeline::pixelAt(double seconds) const {
    return bar().left() + bar().width() * std::clamp(seconds / std::max(playback_.duration(), 1e-3), 0.0, 1.0);
}

double Timeline::secondsAt(double pixel) const {
    return playback_.duration() * std::clamp((pixel - bar().left()) / bar().width(), 0.0, 1.0);
}

QString Timeline::describe(double pixel) const {
    QStringList lines{formatDuration(secondsAt(pixel))};
    for (const Span& span : spans_) {
        if (pixel >= pixelAt(span.begin) - 1.0 && pixel <= pixelAt(span.end) + 1.0) lines << span.text;
    }
    for (const Flag& flag : flags_) {
        if (std::abs(pixelAt(flag.seconds) - pixel) <= 4.0) lines << flag.text;
    }
    lines.removeDuplicates();
    return lines.mid(0, 10).join('\n');
}

bool Timeline::event(QEvent* event) {
    if (event->type() != QEvent::ToolTip) return QWidget::event(event);
    const auto* help = static_cast<QHelpEvent*>(event);
    QToolTip::showText(help->globalPos(), plainToolTip(describe(help->x())), this);
    return true;
}

void Timeline::paintSpans(QPainter& painter) const {
    painter.fillRect(bar(), theme().border);
    // However short, a worse state is never hidden by a better one.
    for (const std::optional<Status> status :
         {std::optional(Status::Tracking), {Status::Coasting}, {Status::Lost}, {}}) {
        for (const Span& span : spans_) {
            if (span.status != status) continue;
            const double left = pixelAt(span.begin);
            const QRectF box(left, bar().top(), std::max(pixelAt(span.end) - left, status ? 1.5 : 4.0), bar().height());
            painter.fillRect(box, status
                                      ? mix(inkOf(*status), theme().of(*status), status == Status::Tracking ? 0.6 : 0.0)
                                      : theme().panel);
            if (!status) painter.fillRect(box, QBrush(theme().text, Qt::DiagCrossPattern));
        }
    }
}

void Timeline::paintFlags(QPainter& painter) const {
    painter.setPen(Qt::NoPen);
    double last = -10.0;
    for (const Flag& flag : flags_) {
        const QPointF tip(pixelAt(flag.seconds), bar().top() - 1.0);
        if (flag.severity == Severity::Info && std::abs(tip.x() - last) < 2.0) continue;
        last = tip.x();
        const double size = flag.severity == Severity::Info ? 2.5 : 4.5;
        painter.setBrush(flag.severity == Severity::Info ? theme().muted : theme().of(flag.severity));
        painter.drawPolygon(QList<QPointF>{tip, tip + QPointF(-size, -1.8 * size), tip + QPointF(size, -1.8 * size)});
    }
}

void Timeline::paintEvent(QPaintEvent*) {
    QPainter painter(this);
    paintSpans(painter);
    if (spans_.empty()) return;
    QFont small = font();
    small.setPointSizeF(0.85 * small.pointSizeF());
    painter.setFont(small);
    painter.setPen(theme().muted);
    for (const Tick& tick : timeTicks({0.0, playback_.duration()}, width() / 70.0)) {
        painter.drawText(QRectF(pixelAt(tick.value) - 40.0, bar().bottom() + 3.0, 80.0, 20.0), Qt::AlignHCenter,
                         tick.label);
    }
    painter.setRenderHint(QPainter::Antialiasing);
    paintFlags(painter);
    painter.setPen(QPen(theme().panel, 1.5));
    painter.setBrush(hasFocus() ? theme().accent : theme().text);
    painter.drawRoundedRect(QRectF(pixelAt(playback_.position()) - 3.0, bar().top() - 4.0, 6.0, bar().height() + 8.0),
                            3, 3);
}

void Timeline::mouseMoveEvent(QMouseEvent* event) {
    if (event->buttons().testFlag(Qt::LeftButton)) playback_.seek(secondsAt(event->position().x()));
}

void Timeline::keyPressEvent(QKeyEvent* event) {
    if (event->key() != Qt::Key_Left && event->key() != Qt::Key_Right) return QWidget::keyPressEvent(event);
    playback_.step((event->key() == Qt::Key_Left ? -1.0 : 1.0) * (event->modifiers() & Qt::ShiftModifier ? 10.0 : 1.0));
}

}  // namespace cairn::ui
