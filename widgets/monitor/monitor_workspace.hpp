#pragma once

#include <QElapsedTimer>
#include <QLabel>
#include <QTemporaryDir>
#include <QTimer>

#include "widgets/common/workspace.hpp"
#include "widgets/drive/drive_overlays.hpp"
#include "widgets/drive/pose_tool.hpp"
#include "widgets/monitor/live_status.hpp"

namespace cairn::ui {

class ConnectionBox;
class LivePlots;
class SimulatedVehicle;
class VehiclePanel;

/// Watches a vehicle live and passes on the operator's commands. It stays connected while other workspaces show.
class MonitorWorkspace : public Workspace {
    Q_DECLARE_TR_FUNCTIONS(MonitorWorkspace)

public:
    explicit MonitorWorkspace(Shell& shell);
    ~MonitorWorkspace() override;

    QWidget* sidePanel() override { return side_; }
    QWidget* topPanel() override { return top_; }
    QWidget* bottomPanel() override;
    void activate() override;
    void deactivate() override;
    /// A real vehicle stays connected, since opening its site is the remedy when the two differ.
    void reset() override;

    const LiveDrive& drive() const { return drive_; }
    /// Takes in what the link has brought.
    void receive(MonitorUpdate update);

private:
    void layOutPanels();
    void connectPanels();
    void connectTo(const QString& address, const QString& token);
    void open(const MonitorAddress& address);
    void close();
    void forgetCertificate(const QString& address);
    void simulate();
    void endSimulation(bool thenReview);
    void send(const OperatorCommand& command);
    void setPlacing(bool placing);
    void checkSite();
    void pinCertificate(const std::string& fingerprint);
    void extendTrails(bool fromScratch);
    void showAll(bool alsoSlowParts);
    void showOnMap(bool live);
    void showAlerts(const QStringList& alerts);

    Shell& shell_;
    QTemporaryDir scratch_;  // for simulated drives, which Review may still be reading
    std::shared_ptr<SimulatedVehicle> simulated_;
    int simulations_ = 0;
    std::unique_ptr<MonitorClient> client_;
    QString address_;
    std::optional<MonitorUpdate> link_;
    LiveDrive drive_;
    SiteMatch match_ = SiteMatch::Same;
    QStringList alerts_;
    QTimer poll_;
    QElapsedTimer sinceSlowParts_;
    bool active_ = false;
    bool wasLive_ = false;
    bool zoomedIn_ = false;

    QWidget* side_;
    QWidget* top_;
    StatusBanner* banner_;
    QLabel* alertStrip_;
    ConnectionBox* connection_;
    VehiclePanel* panel_;
    LivePlots* plots_;
    TrackOverlay trail_{3.0};
    TrackOverlay reference_{1.2};
    FixOverlay fixes_;
    VehicleOverlay vehicle_;
    PoseTool poseTool_;
};

}  // namespace cairn::ui
