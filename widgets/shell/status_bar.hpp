#pragma once

#include <QCoreApplication>
#include <QLabel>
#include <QStatusBar>

#include "widgets/common/workspace.hpp"

namespace cairn::ui {

/// The running job with its progress and Cancel, and the place under the pointer.
class StatusBar : public QStatusBar {
    Q_DECLARE_TR_FUNCTIONS(StatusBar)

public:
    explicit StatusBar(Shell& shell);

private:
    void addJobView(JobRunner& jobs);
    QString describe(const Vec2& place) const;

    Document& document_;
    QString jobTitle_;
};

}  // namespace cairn::ui
