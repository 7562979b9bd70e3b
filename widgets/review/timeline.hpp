#pragma once

#include <QCoreApplication>
#include <QWidget>

#include "engine/eval/review.hpp"

namespace cairn::ui {

class Playback;

/// The whole run as a bar coloured by status, with its events above and its gaps hatched. Drag it to scrub.
class Timeline : public QWidget {
    Q_DECLARE_TR_FUNCTIONS(Timeline)

public:
    struct Span {
        double begin = 0.0;  // seconds from the start
        double end = 0.0;
        std::optional<Status> status = {};  // none in a gap
        QString text = {};
    };

    explicit Timeline(Playback& playback);

    void setRun(const ReviewedRun* reviewed);
    /// Those of the statuses, then the gaps.
    const std::vector<Span>& spans() const { return spans_; }
    double pixelAt(double seconds) const;

protected:
    bool event(QEvent* event) override;
    void paintEvent(QPaintEvent* event) override;
    void mousePressEvent(QMouseEvent* event) override { mouseMoveEvent(event); }
    void mouseMoveEvent(QMouseEvent* event) override;
    void keyPressEvent(QKeyEvent* event) override;

private:
    struct Flag {
        double seconds = 0.0;
        Severity severity = Severity::Info;
        QString text;
    };

    QRectF bar() const;
    double secondsAt(double pixel) const;
    QString describe(double pixel) const;
    void paintSpans(QPainter& painter) const;
    void paintFlags(QPainter& painter) const;

    Playback& playback_;
    std::vector<Span> spans_;
    std::vector<Flag> flags_;
};

}  // namespace cairn::ui
