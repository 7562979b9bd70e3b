#pragma once

#include <QCoreApplication>
#include <QPointer>
#include <QWidget>
#include <functional>

#include "engine/localizer/estimate.hpp"

namespace cairn::ui {

/// Messages that float over the foot of a view, and the log of all there have been.
class Notices : public QWidget {
    Q_DECLARE_TR_FUNCTIONS(Notices)

public:
    explicit Notices(QWidget* window);

    void setAnchor(QWidget* view);
    /// With a `remedy` the notice has a button, labelled `action`, that calls it.
    void post(Severity severity, const QString& text, const QString& action = {}, std::function<void()> remedy = {});

    const QStringList& log() const { return log_; }
    void showLog();

protected:
    bool eventFilter(QObject* watched, QEvent* event) override;

private:
    void dismiss(QWidget* notice);
    void place();

    QPointer<QWidget> anchor_;
    QList<QWidget*> shown_;
    QStringList log_;
};

}  // namespace cairn::ui
