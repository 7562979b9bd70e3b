#pragma once

#include <QDoubleSpinBox>
#include <QLabel>
#include <QPushButton>

#include "widgets/common/controls.hpp"
#include "widgets/common/row_model.hpp"
#include "widgets/monitor/live_drive.hpp"

namespace cairn::ui {

/// The operator's commands, and the vehicle's health and events.
class VehiclePanel : public QWidget {
    Q_OBJECT

public:
    VehiclePanel();

    /// Without `live`, all is shown in grey.
    void display(const LiveDrive& drive, bool live);
    void setCommandsPossible(bool any, bool pose);
    void showAnswer(const QString& text, Role role);

    void setPlacing(bool placing) { setPose_->setChecked(placing); }
    double sigma() const { return sigma_->value(); }
    double yawSigma() const { return radians(yawSigma_->value()); }

Q_SIGNALS:
    void placingChanged(bool placing);
    void uncertaintyChanged();
    void commanded(const cairn::OperatorCommand& command);

private:
    void showEvents(const LiveDrive& drive);
    QWidget* makeCommands();
    QDoubleSpinBox* makeSigmaBox(const char* name, const QString& unit, double value, double most);
    Cell cueCell(std::size_t row, int column) const;
    Cell sensorCell(std::size_t row, int column) const;
    Cell eventCell(std::size_t row, int column) const;
    Cell unlessStale(Cell cell) const;

    Health health_;
    std::vector<Event> events_;
    Time start_ = 0;
    bool live_ = false;
    RowModel* cues_;
    RowModel* sensors_;
    RowModel* eventRows_;
    QPushButton* setPose_;
    QDoubleSpinBox* sigma_;
    QDoubleSpinBox* yawSigma_;
    QLabel* answer_;
    QWidget* commands_;
};

}  // namespace cairn::ui
