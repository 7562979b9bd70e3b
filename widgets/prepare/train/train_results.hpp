#pragma once

#include <QCoreApplication>
#include <QTabWidget>

#include "engine/training/train.hpp"

namespace cairn::ui {

/// A training report: one tab for each part that was learned.
class TrainResults : public QTabWidget {
    Q_DECLARE_TR_FUNCTIONS(cairn::ui::TrainResults)

public:
    void showReport(const TrainReport& report);

private:
    static QWidget* registrationPage(const TrainReport& report);
    static QWidget* odometryPage(const OdometryReport& odometry);
    static QWidget* drivesPage(const TrainReport& report);
};

}  // namespace cairn::ui
