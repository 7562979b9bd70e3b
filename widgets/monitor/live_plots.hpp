#pragma once

#include <QCoreApplication>
#include <QWidget>

#include "widgets/monitor/live_drive.hpp"

namespace cairn::ui {

class FixEvidence;
class Plot;

/// Monitor's bottom panel: the error so far, or the uncertainty where there is no reference; and the latest match.
class LivePlots : public QWidget {
    Q_DECLARE_TR_FUNCTIONS(LivePlots)

public:
    LivePlots();

    void display(const LiveDrive& drive, bool live);

private:
    Plot* plot_;
    FixEvidence* evidence_;
};

}  // namespace cairn::ui
