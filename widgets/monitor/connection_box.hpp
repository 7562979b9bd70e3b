#pragma once

#include <QLabel>
#include <QLineEdit>
#include <QPushButton>

#include "engine/link/monitor/monitor_client.hpp"

namespace cairn::ui {

/// The form that connects to a vehicle, which gives way to the state of the link.
class ConnectionBox : public QWidget {
    Q_OBJECT

public:
    ConnectionBox();

    void display(const std::optional<MonitorUpdate>& link, bool simulated);
    void setSimulationPossible(bool possible);

Q_SIGNALS:
    void connectRequested(const QString& address, const QString& token);
    void forgetRequested(const QString& address);
    void simulateRequested();
    void disconnectRequested();
    void reviewRequested();

private:
    QWidget* makeForm();
    QWidget* makeLinkView();

    QLineEdit* address_;
    QLineEdit* token_;
    QPushButton* simulate_;
    QPushButton* forget_;
    QPushButton* review_;
    QLabel* aboutSimulation_;
    QLabel* vehicle_;
    QLabel* link_;
    QWidget* form_;
    QWidget* linkView_;
};

}  // namespace cairn::ui
